"""A folder for each paper, named after its first author. No paper imports another.

A file whose name starts with ``our_`` holds our answer to the paper. The others hold the paper's
own method, what it takes to test that, and the ``plots`` of its chapter.
"""
