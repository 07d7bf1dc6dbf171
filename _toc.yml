format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/lessons/01_reading_an_ecg
      - file: book/lessons/02_testing_on_new_people
  - caption: Papers
    chapters:
      - file: book/reports/heart_failure_rr
      - file: book/reports/beats_stockwell
      - file: book/reports/harper
      - file: book/reports/rhythm_emd
      - file: book/reports/twelve_lead
  - caption: Across the papers
    chapters:
      - file: book/reports/comparison
      - file: book/reports/head_to_head
      - file: book/lessons/03_your_own_recording
      - file: book/reports/checklist
  - caption: Manual
    chapters:
      - file: book/manual/install
      - file: book/manual/troubleshooting
      - file: book/manual/teachers
      - file: book/manual/report
      - file: book/manual/data
      - file: book/manual/profiles
      - file: book/manual/networks
      - file: book/manual/checking
      - file: book/manual/cluster
      - file: book/manual/formats
      - file: book/manual/api
      - file: book/manual/speed
      - file: book/manual/contributing
  - caption: Reference
    chapters:
      - file: book/manual/api_reference
      - file: book/manual/glossary
      - file: book/manual/references
