"""Downloads the default model of `--embeddings`, and links a folder to it."""

import sys
from pathlib import Path

from sparqlcoref.sources.embeddings.models import model_named

if __name__ == "__main__":
    link = Path(sys.argv[1])
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(model_named("default").folder)
