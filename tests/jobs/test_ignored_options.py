import json

import pytest

LINK = "link demo demo --source-class http://atlas.example/terms#Town"
RESOLVE = "resolve dbr:Beijing -e demo"


@pytest.mark.parametrize(
    ("command", "ignored"),
    [
        (LINK, []),
        (f"{LINK} --iterations 3 --pool 50 --all-nodes", ["--all-nodes", "--iterations", "--pool"]),
        (f"{LINK} --method paths --no-discount --similarity 0.9", ["--similarity"]),
        ("dedupe demo --class foaf:Person --no-discount", ["--no-discount"]),
        (f"{RESOLVE} --pool 50 --discriminability 0.5", ["--discriminability"]),
        (f"{RESOLVE} --method kernel --no-combinations", ["--no-combinations"]),
        (f"{RESOLVE} --method objectcoref --pool 50 --similarity 0.9", []),
    ],
)
def test_an_option_that_the_method_ignores_gets_a_note(cli, command, ignored):
    notes = json.loads(cli(*command.split(), "--format", "json").stdout)["notes"]
    assert [note.split()[0] for note in notes if "has no effect" in note] == ignored
