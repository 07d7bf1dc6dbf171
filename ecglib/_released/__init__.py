"""What keeps a program working that was written against a release. New code uses none of it."""
