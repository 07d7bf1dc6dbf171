format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/reading_an_ecg
      - file: book/testing_on_new_people
  - caption: Papers
    chapters:
      - file: book/heart_failure_rr
      - file: book/beats_stockwell
      - file: book/harper
      - file: book/rhythm_emd
      - file: book/twelve_lead
  - caption: Across the papers
    chapters:
      - file: book/comparison
      - file: book/head_to_head
      - file: book/your_own_recording
      - file: book/checklist
  - caption: Manual
    chapters:
      - file: book/install
      - file: book/troubleshooting
      - file: book/teachers
      - file: book/report
      - file: book/data
      - file: book/profiles
      - file: book/cluster
      - file: book/formats
      - file: book/api
      - file: book/speed
      - file: book/contributing
  - caption: Reference
    chapters:
      - file: book/api_reference
      - file: book/glossary
      - file: book/references
