"""`python -m sparqlcoref`."""

from sparqlcoref.cli import main

if __name__ == "__main__":
    main()
