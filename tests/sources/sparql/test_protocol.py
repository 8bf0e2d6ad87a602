"""Logins, redirects, limits and errors, against a small server with the embedded store behind it."""

import hashlib
import re
import shutil
import ssl
import subprocess
import threading
import time
from base64 import b64encode
from urllib.parse import parse_qs

import pyoxigraph as ox
import pytest
import responses
from SPARQLWrapper import SPARQLWrapper

import sparqlcoref
from sparqlcoref import Endpoint, EndpointError, RunOptions
from sparqlcoref.model.vocabulary import SAME_AS
from sparqlcoref.sources.endpoint import DEMO_FILE, as_endpoint
from sparqlcoref.sources.net.gate import Gate
from tests.conftest import require
from tests.support.processes import free_port
from tests.support.proxy import RESULTS, serving

SECRET = "s3cret-word"
DATA = ox.Store()
DATA.load(path=DEMO_FILE)


def answer(request, data=DATA):
    query = parse_qs(request.body.decode())["query"][0]
    request.reply(200, data.query(query).serialize(format=ox.QueryResultsFormat.JSON), RESULTS)


def resolve(endpoint, **options):
    result = sparqlcoref.resolve(
        "dbr:Beijing", endpoint, method="kernel", dereference=False, options=RunOptions(**options)
    )
    assert result.complete
    assert len(result.accepted) == 11
    return result


def guarded(accepts, challenge):
    def respond(request):
        if accepts(request.headers.get("Authorization", "")):
            return answer(request)
        return request.reply(
            401,
            f"bad login {request.headers.get('Authorization')}",
            {"WWW-Authenticate": challenge},
        )

    return serving(respond)


def basic():
    return guarded(
        lambda given: given == f"Basic {b64encode(f'ada:{SECRET}'.encode()).decode()}", "Basic"
    )


def digest():
    def accepts(given):
        sent = dict(re.findall(r'(\w+)="?([^",]*)', given))
        parts = f"ada:fuseki:{SECRET}", f"POST:{sent.get('uri')}"
        first, second = (hashlib.md5(part.encode()).hexdigest() for part in parts)
        proof = f"{first}:n1:{sent.get('nc')}:{sent.get('cnonce')}:auth:{second}"
        return sent.get("response") == hashlib.md5(proof.encode()).hexdigest()

    return guarded(accepts, 'Digest realm="fuseki", nonce="n1", qop="auth"')


def test_requests_are_form_posts_that_say_who_is_asking(monkeypatch):
    monkeypatch.setenv("SPARQLCOREF_CONTACT", "ada@x.example")
    with serving(answer) as server:
        result = resolve(server.url)
    assert result.cost.requests == len(server.log)
    for method, _, headers, body in server.log:
        assert (method, list(parse_qs(body.decode()))) == ("POST", ["query"])
        assert re.fullmatch(
            r"sparqlcoref/\S+ \(.*ada@x\.example\) python-requests/\S+", headers["User-Agent"]
        )


def logins(store):
    return [headers.get("Authorization", "") for _, _, headers, _ in store.log]


@pytest.mark.parametrize(("server", "scheme"), [(basic, "Basic"), (digest, "Digest")])
def test_the_login_scheme_is_taken_from_the_challenge(server, scheme):
    with server() as store:
        resolve(Endpoint(store.url, user="ada", password=SECRET))
    assert logins(store)[0] == ""
    assert {login.split()[0] for login in logins(store) if login} == {scheme}


def test_a_bearer_token_goes_with_every_request_from_the_first():
    with guarded(lambda given: given == f"Bearer {SECRET}", "Bearer") as store:
        resolve(Endpoint(store.url, token=SECRET))
    assert set(logins(store)) == {f"Bearer {SECRET}"}


def test_a_wrappers_digest_login_is_used_and_its_password_is_never_sent():
    with digest() as store:
        wrapper = SPARQLWrapper(store.url)
        wrapper.setHTTPAuth("DIGEST")
        wrapper.setCredentials("ada", SECRET)
        resolve(wrapper)
    assert {login.split(",")[0] for login in logins(store) if login} == {'Digest username="ada"'}
    assert SECRET not in str([(str(headers), body) for _, _, headers, body in store.log])


def test_a_login_in_the_environment_goes_only_to_the_host_that_it_names(monkeypatch):
    monkeypatch.setenv("SPARQLCOREF_USER", "ada")
    monkeypatch.setenv("SPARQLCOREF_PASSWORD", SECRET)
    with basic() as store:
        monkeypatch.setenv("SPARQLCOREF_HOST", "elsewhere.example")
        with pytest.raises(EndpointError, match=r"wants a login.*SPARQLCOREF_HOST=127\.0\.0\.1"):
            resolve(store.url)
        monkeypatch.setenv("SPARQLCOREF_HOST", "127.0.0.1")
        resolve(store.url)


def test_a_refused_login_is_neither_retried_nor_quoted():
    with basic() as store, pytest.raises(EndpointError, match="refused the login") as refusal:
        resolve(Endpoint(store.url, token="wrong-token"))
    assert len(store.log) == 1
    assert "wrong-token" not in str(refusal.value)


def test_secrets_reach_no_report_and_no_cache(tmp_path):
    with basic() as store:
        endpoint = Endpoint(
            f"{store.url.replace('//', f'//ada:{SECRET}@')}/?key={SECRET}", cache_seconds=60
        )
        result = resolve(endpoint, cache_dir=tmp_path)
    for extension in ("json", "ttl", "html", "rdf"):
        sparqlcoref.write(result, tmp_path / f"links.{extension}")
    assert len(list(tmp_path.iterdir())) > 4
    assert not any(SECRET.encode() in file.read_bytes() for file in tmp_path.iterdir())
    assert SECRET not in repr(endpoint) + repr(result)


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_keeps_the_body_and_leaves_the_login_behind(status):
    with (
        serving(answer) as new,
        serving(lambda r: r.reply(status, "", {"Location": new.url})) as old,
    ):
        resolve(
            Endpoint(old.url, token=SECRET, headers={"X-Key": SECRET}, parameters=[("key", SECRET)])
        )
    assert all(SECRET in str(headers) for _, _, headers, _ in old.log)
    assert not any(SECRET in f"{headers}{body}" for _, _, headers, body in new.log)


def test_a_redirect_to_a_private_host_that_was_not_named_is_refused():
    with serving(answer) as new:
        elsewhere = {"Location": new.url.replace("127.0.0.1", "localhost")}
        with (
            serving(lambda r: r.reply(307, "", elsewhere)) as old,
            pytest.raises(EndpointError, match="--allow-private"),
        ):
            resolve(old.url)
    assert new.log == []


@pytest.mark.parametrize(
    "typed", ["http://ada:{}#x@127.0.0.1/", "ada:{}@127.0.0.1/sparql", "URL/?key={}"]
)
def test_an_error_quotes_no_secret(cli, typed):
    with serving(lambda request: request.reply(400, f"the key {SECRET} is invalid")) as store:
        ran = cli("probe", typed.format(SECRET).replace("URL", store.url))
    assert ran.exit_code in (1, 2)
    assert SECRET not in ran.output


def test_two_tokens_do_not_share_a_cache():
    with serving(answer) as store:
        costs = [
            resolve(Endpoint(store.url, token=t, cache_seconds=60)).cost.requests for t in "aab"
        ]
    assert costs[1] < costs[0] == costs[2]


def test_an_iri_that_the_engine_cannot_build_matches_only_itself():
    data = ox.Store()
    text = f"<urn:paris> <{SAME_AS}> <urn:Paris France> .\n<urn:rome> <{SAME_AS}> <urn:Roma> .\n"
    data.extend(ox.parse(text, ox.RdfFormat.N_TRIPLES, lenient=True))
    with serving(lambda request: answer(request, data)) as unknown_engine:
        result = sparqlcoref.resolve("urn:paris", unknown_engine.url, dereference=False)
    assert result.pairs() == [("urn:paris", "urn:Paris%20France")]


def test_a_partial_profile_is_not_saved():
    with serving(answer) as store:
        mined = sparqlcoref.profile(
            store.url, smallest_class=15, options=RunOptions(max_requests=6)
        )
    assert (mined.complete, mined.path) == (False, "")


def test_a_proxy_carries_the_requests():
    with serving(answer) as proxy:
        resolve(Endpoint("http://store.example/sparql", proxy=proxy.url, rate=1000))
    assert {path for _, path, _, _ in proxy.log} == {"http://store.example/sparql"}


def test_a_private_certificate_needs_its_ca(tmp_path):
    require(shutil.which("openssl"), "openssl")
    key, certificate = tmp_path / "key.pem", tmp_path / "ca.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with serving(answer, tls) as store:
        resolve(Endpoint(store.url, ca_bundle=str(certificate)))
        with pytest.raises(EndpointError, match="certificate is not trusted"):
            resolve(store.url)


@pytest.mark.parametrize(
    ("status", "body", "said", "requests"),
    [
        (404, "", "is not a SPARQL endpoint: HTTP 404", 1),
        (400, "syntax error", r"HTTP 400 \(syntax error\)", 1),
        (403, "You have been banned until tomorrow", "has banned this client", 1),
        (429, "Slow down", r"refuses our requests as too many: HTTP 429 \(Slow down\)\. Try", 8),
        (503, "", "is out of service: HTTP 503", 8),
        (
            200,
            "<html><body>Welcome</body></html>",
            "HTML page instead of results. Check the URL",
            8,
        ),
    ],
)
def test_a_useless_endpoint_gets_one_sentence_after_bounded_tries(status, body, said, requests):
    with responses.RequestsMock() as mock, pytest.MonkeyPatch.context() as patch:
        patch.setattr("tenacity.nap.time.sleep", lambda _: None)
        mock.post("http://127.0.0.1/sparql", body, status=status)
        with pytest.raises(EndpointError, match=said):
            resolve("http://127.0.0.1/sparql")
        assert len(mock.calls) == requests


def test_nothing_listening_and_an_unknown_host():
    with pytest.raises(EndpointError, match="nothing accepts connections"):
        resolve(f"http://127.0.0.1:{free_port()}/sparql")
    with pytest.raises(EndpointError, match="host name is unknown"):
        resolve("http://nowhere.example/sparql")


class Clock:
    """Stands in for the time module, and moves only when slept on."""

    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


def test_the_gate_spaces_requests_and_holds_a_pause(monkeypatch):
    clock = Clock()
    monkeypatch.setattr("sparqlcoref.sources.net.gate.time", clock)
    gate, times = Gate(concurrency=2, rate=4), []
    for turn in range(4):
        with gate.turn():
            times.append(clock.now)
        if turn == 2:
            gate.pause(7)
    assert times == [0, 0.25, 0.5, 7.5]


def test_retry_after_is_obeyed_in_both_forms(monkeypatch):
    pauses = []
    monkeypatch.setattr(Gate, "pause", lambda _, seconds: pauses.append(seconds))
    waits = ["7", time.strftime("%a, %d %b %Y %H:%M:%S GMT", time.gmtime(time.time() + 30))]
    with serving(
        lambda r: r.reply(429, "", {"Retry-After": waits.pop(0)}) if waits else answer(r)
    ) as store:
        resolve(store.url)
    assert pauses == [7, pytest.approx(25, abs=5)]


def test_no_more_requests_run_at_once_than_allowed():
    inside, overlaps = threading.Lock(), []

    def respond(request):
        overlaps.append(not inside.acquire(blocking=False))
        time.sleep(0.02)
        if not overlaps[-1]:
            inside.release()
        answer(request)

    with serving(respond) as store:
        resolve(Endpoint(store.url, concurrency=1))
    assert not any(overlaps)


def test_a_spent_time_budget_is_a_gap():
    with serving(answer) as store:
        result = sparqlcoref.resolve(
            "dbr:Beijing", store.url, dereference=False, options=RunOptions(max_seconds=0)
        )
    assert any("--max-seconds" in gap for gap in result.gaps)
    assert store.log == []


def test_presets_carry_each_services_policy_under_either_name():
    dbpedia, wikidata = as_endpoint("dbpedia"), as_endpoint("https://query.wikidata.org/sparql")
    assert (dbpedia.graphs, dbpedia.rate, dbpedia.concurrency) == (("http://dbpedia.org",), 100, 50)
    assert wikidata.concurrency == 1
    assert min(dbpedia.timeout - 120, wikidata.timeout - 60) > 0
    assert as_endpoint(Endpoint("dbpedia", rate=2)).rate == 2
