"""Documents from a small web on loopback."""

import gzip
import json
import socket
from urllib.parse import quote

import pytest

import sparqlcoref
from sparqlcoref import FoafProfiles, RunOptions
from sparqlcoref.sources.net.addresses import is_public
from tests.conftest import TURTLE_PREFIXES
from tests.support.proxy import serving

SAME = "http://www.w3.org/2002/07/owl#sameAs"
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:owl="http://www.w3.org/2002/07/owl#">{}</rdf:RDF>'
XML = RDF.format(
    '<rdf:Description rdf:about="#it"><owl:sameAs rdf:resource="urn:other"/></rdf:Description>'
)
TTL = f"<#it> <{SAME}> <urn:other> ."
JSON_LD = json.dumps({"@id": "#it", SAME: {"@id": "urn:other"}})


def targets(result):
    return {link.target for link in result.accepted}


def typed(body, media_type):
    return 200, body, {"Content-Type": media_type}


@pytest.mark.parametrize(
    "page",
    [
        typed(TTL, "text/turtle"),
        typed(XML, "application/rdf+xml"),
        typed(JSON_LD, "application/ld+json"),
        typed(
            f'<!DOCTYPE html><html><script type="application/ld+json">{JSON_LD}</script>',
            "text/html",
        ),
        typed(
            json.dumps({"@context": "https://schema.org", "@id": "#it", "sameAs": "urn:other"}),
            "application/json",
        ),
        typed(XML, "text/html"),
        typed(XML, "text/turtle"),
        typed(TTL, "application/octet-stream"),
        typed(
            ('<?xml version="1.0" encoding="windows-1252"?><!-- é -->' + XML).encode("cp1252"),
            "text/xml",
        ),
        typed(
            '<!DOCTYPE r [<!ENTITY u "urn:">]>' + XML.replace("urn:", "&u;"), "application/rdf+xml"
        ),
        (200, gzip.compress(TTL.encode()), {"Content-Encoding": "gzip"}),
        lambda r: r.reply(
            200, XML if r.headers["Accept"] == "application/rdf+xml" else "<html></html>"
        ),
    ],
    ids=range(12),
)
def test_a_hash_iri_in_each_syntax_and_under_wrong_types(web, resolve, page):
    web.pages["/doc"] = page
    (link,) = resolve().accepted
    assert (link.target, link.evidence[0].endpoint) == ("urn:other", f"{web.url}/doc")


@pytest.mark.parametrize(
    "page",
    [
        (303, "", {"Location": "/data"}),
        typed('<html><link rel="alternate" type="text/turtle" href="/data"></html>', "text/html"),
        (200, "<html></html>", {"Link": '</data>; rel="alternate"; type="text/turtle"'}),
    ],
)
def test_a_thing_leads_to_its_document(web, resolve, page):
    web.pages = {
        "/thing": page,
        "/data": f"<{web.url}/thing> <{SAME}> <urn:other> .\n<> <{SAME}> <urn:page> .",
    }
    assert targets(resolve("/thing")) == {"urn:other"}


@pytest.mark.parametrize(
    "spell", [lambda iri: iri.replace("http:", "https:"), lambda iri: quote(iri, ":/")]
)
def test_a_document_may_spell_the_iri_its_own_way(web, resolve, spell):
    web.pages["/Z%C3%BCrich"] = f"<{spell(f'{web.url}/Zürich')}> <{SAME}> <urn:Zürich> ."
    assert targets(resolve("/Zürich")) == {"urn:Zürich"}


def test_the_closure_runs_through_documents_and_the_store(web, resolve):
    web.pages = {
        "/doc": f"<#it> <{SAME}> <next#it> .",
        "/next": f"{TTL} <urn:late> <{SAME}> <doc#it> .",
    }
    expected = {f"{web.url}/next#it", "urn:other", "urn:stored", "urn:late"}
    assert targets(resolve(data="<urn:stored> owl:sameAs <urn:other> .")) == expected


@pytest.mark.parametrize(
    ("vocabulary", "declared", "confidence"),
    [
        ("a owl:InverseFunctionalProperty", False, 0.97),
        ('rdfs:label "id"', True, None),
        (None, True, 0.8245),
    ],
    ids=["its own vocabulary", "hijacked", "out of reach"],
)
def test_whose_word_an_axiom_needs(web, resolve, vocabulary, declared, confidence):
    if vocabulary:
        web.pages["/terms"] = f"{TURTLE_PREFIXES} <#id> {vocabulary} ."
    data = f'<{web.url}/doc#it> <{web.url}/terms#id> "7" . <urn:other> <{web.url}/terms#id> "7" .'
    data += f"<{web.url}/terms#id> a owl:InverseFunctionalProperty ." * declared
    assert [link.confidence for link in resolve(data=data).links] == [confidence] * bool(confidence)


def test_a_json_ld_context_comes_through_our_client(web, resolve):
    context = {"@context": {"same": {"@id": SAME, "@type": "@id"}}}
    web.pages = {
        "/doc": json.dumps({"@context": "/context", "@id": "#it", "same": "urn:other"}),
        "/context": json.dumps(context),
    }
    assert targets(resolve()) == {"urn:other"}
    assert all(headers["User-Agent"].startswith("sparqlcoref") for _, _, headers, _ in web.log)


BOMB = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "lol"}">' for n in range(10))


@pytest.mark.parametrize(
    ("page", "said"),
    [
        (f"<!DOCTYPE r [{BOMB}]>{RDF.format('&e9;')}", "expands to more than"),
        (f'<!DOCTYPE r [<!ENTITY e "{"x" * 1900}">]>{RDF.format("&e;" * 5000)}', "times as long"),
        (f'<!DOCTYPE r [<!ENTITY e SYSTEM "file:///absent">]>{RDF.format("&e;")}', "external"),
        (RDF.format("<a>" * 500 + "</a>" * 500), "nest more than 200"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "nests more than 200"),
        ('{"@context": "file:///absent"}', "only http and https"),
        ((302, "", {"Location": "file:///absent"}), "only http and https"),
        ((302, "", {"Location": "/doc"}), "redirects more than 10"),
        (
            (200, gzip.compress(b" " * (33 << 20)), {"Content-Encoding": "gzip"}),
            "larger than 32 MiB",
        ),
        (
            (302, gzip.compress(b" " * (33 << 20)), {"Content-Encoding": "gzip", "Location": "/x"}),
            "larger than 32 MiB",
        ),
        ((200, gzip.compress(b" " * (33 << 20))), "larger than 32 MiB"),
        ("<#it> <urn:p> broken", "line 1"),
        ((500, ""), "HTTP 500"),
        ("<html><![foo[ x ]]></html>", "was not dereferenced"),
    ],
    ids=range(14),
)
def test_a_hostile_or_broken_document_costs_a_note(web, resolve, page, said):
    web.pages["/doc"] = typed(page, "text/turtle") if isinstance(page, str) else page
    result = resolve()
    assert result.links == ()
    assert said in " ".join(result.notes)


@pytest.mark.parametrize(
    ("robots", "fetched"),
    [
        ("User-agent: *\nDisallow: /d*c$", False),
        ("User-agent: sparqlcoref\nDisallow: /", False),
        ("User-agent: *\nDisallow: /\nAllow: /doc", True),
        ((403, ""), True),
        ((503, ""), False),
    ],
)
def test_robots_txt_is_respected(web, resolve, robots, fetched):
    web.pages = {"/robots.txt": robots, "/doc": TTL}
    assert bool(resolve().links) == fetched == any(path == "/doc" for _, path, _, _ in web.log)


@pytest.fixture
def intranet(monkeypatch):
    """A second server, under a name that the stubbed resolver sends to loopback."""
    real = socket.getaddrinfo
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        lambda host, *a, **k: real(host.replace("intranet.example", "127.0.0.1"), *a, **k),
    )
    with serving(lambda request: request.reply(200, f"<#it> <{SAME}> <urn:secret> .")) as server:
        server.name = server.url.replace("127.0.0.1", "intranet.example")
        yield server


@pytest.mark.parametrize("route", ["data", "redirect", "context"])
def test_data_leads_to_no_private_host_unless_allowed(web, resolve, intranet, route):
    web.pages["/doc"] = {
        "data": f"<#it> <{SAME}> <{intranet.name}/page#it> .",
        "redirect": (302, "", {"Location": f"{intranet.name}/page"}),
        "context": json.dumps({"@context": f"{intranet.name}/page"}),
    }[route]
    assert "--allow-private" in " ".join(resolve().notes)
    assert intranet.log == []
    resolve(allow_private=True)
    assert intranet.log


def test_a_name_that_changes_its_address_between_check_and_use_is_refused(
    web, resolve, intranet, monkeypatch
):
    monkeypatch.setattr(
        "sparqlcoref.sources.net.http.public_addresses", lambda _: []
    )  # The first check passes.
    web.pages["/doc"] = (302, "", {"Location": f"{intranet.name}/page"})
    assert "--allow-private" in " ".join(resolve().notes)
    assert intranet.log == []


def test_which_addresses_are_public():
    private = "127.0.0.2 10.0.0.1 192.168.1.1 169.254.1.1 100.64.0.1 0.0.0.0 ::1 fe80::1%eth0 fd00::1 ::ffff:127.0.0.1 64:ff9b::a00:1 224.0.0.1"
    assert not any(map(is_public, private.split()))
    assert is_public("93.184.216.34")


def test_no_deref_fetches_nothing(web, turtle):
    sparqlcoref.resolve(f"{web.url}/doc", turtle(f"<{web.url}/doc> :p 1 ."), dereference=False)
    assert web.log == []


def test_bocr_ranks_an_iri_that_can_be_dereferenced_higher(web, resolve):
    web.pages["/live"] = '<#it> <urn:p> "here" .'
    result = resolve(
        data=f"<{web.url}/doc#it> owl:sameAs <{web.url}/dead#it>, <{web.url}/live#it> .",
        method="bocr",
    )
    assert [link.target.removeprefix(web.url) for link in result.links] == ["/live#it", "/dead#it"]


def test_link_dereferences_its_sources_only_when_asked(web, turtle):
    web.pages["/a"] = f'{TURTLE_PREFIXES} <#it> foaf:name "Ada Voss" ; :born "1970-05-06" .'
    sets = (
        turtle(f"<{web.url}/a#it> a :A ."),
        turtle(':b a :B ; foaf:name "Ada Voss" ; :born "1970-05-06" .'),
    )
    options = RunOptions(allow_private=True)
    assert sparqlcoref.link(*sets, options=options).links == ()
    assert web.log == []
    assert targets(sparqlcoref.link(*sets, dereference=True, options=options)) == {
        "http://x.example/b"
    }


@pytest.mark.parametrize(("follow", "documents"), [(0, 1), (1, 2), (2, 3)])
def test_foaf_profiles_are_followed_to_the_stated_depth(web, cli, tmp_path, follow, documents):
    person = "a foaf:Person ; foaf:mbox <mailto:{0}@x.example> ; foaf:nick '{0}'".format
    friend = "foaf:knows [ {} ; rdfs:seeAlso </{}> ]".format
    for name, known in ("ab", "bc", "cd"):
        web.pages[f"/{name}"] = (
            f"{TURTLE_PREFIXES} <#me> {person(name)} ; {friend(person(known), known)} ."
        )
    (tmp_path / "profiles.txt").write_text(f"{web.url}/a\n")
    ran = cli("dedupe", tmp_path / "profiles.txt", "--follow", follow, "--format", "json")
    assert len({path for _, path, _, _ in web.log} - {"/robots.txt"}) == documents
    clusters = json.loads(ran.stdout)["clusters"]
    assert sorted(c["canonical"] for c in clusters) == [
        f"{web.url}/{name}#me" for name in "bc"[:follow]
    ]


def test_the_knows_rule_holds_within_one_document_only(web):
    friend = "[ a foaf:Person ; foaf:mbox <mailto:b@x.example> ]"
    web.pages = dict.fromkeys(
        ("/one", "/two"), f"{TURTLE_PREFIXES} <urn:a> a foaf:Person ; foaf:knows {friend} ."
    )
    result = sparqlcoref.dedupe(
        FoafProfiles([f"{web.url}/{page}" for page in ("one", "two", "gone")])
    )
    assert [len(cluster.members) for cluster in result.clusters] == [2]
    assert result.gaps == (f"The profile {web.url}/gone could not be read.",)
