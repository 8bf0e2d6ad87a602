from sparqlcoref.model.packed import Packed
from sparqlcoref.model.results import Unlinked


def test_records_come_back_once_and_in_order():
    records = [Unlinked(f"s{n}", "Kraków \udc80", "no candidate", "", n / 7) for n in range(5)]
    packed = Packed(Unlinked)
    for some in (records[:2], [], records[2:]):
        packed.extend(some)
    assert list(packed.taken()) == records
    assert list(packed.taken()) == []
