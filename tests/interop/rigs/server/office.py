"""What the server's tests and its benchmark share: PostgreSQL, servers, and pages that say who they are.

Call isolate() first. FAXWRIGHT is the binary, and files go to the current folder.
Needs root, and: postgresql iproute2 netpbm
"""
import glob
import http.client
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

TOKEN = "a-token-that-only-these-tests-know"
RIGS = Path(__file__).resolve().parent.parent


def isolate():
    """Starts the script again with a network, mounts and processes of its own, which end with it."""
    if os.getpid() != 1:
        namespaces = "--net --mount --pid --fork --kill-child --mount-proc".split()
        os.execvp("unshare", ["unshare", *namespaces, sys.executable, "-B", *sys.argv])
    run("ip", "link", "set", "lo", "up")
    run("mount", "-t", "tmpfs", "locks", "/run/lock")
    os.chmod(".", 0o755)
    os.mkdir("tmp")
    os.environ.update(TMPDIR=os.path.abspath("tmp"), FAXWRIGHT_TOKEN=TOKEN, XDG_STATE_HOME=os.path.abspath("state"))


def run(*words, code=0, **more):
    done = subprocess.run([str(word) for word in words], capture_output=True, **more)
    assert done.returncode == code, (words, done.returncode, done.stdout[-6000:].decode(errors="replace"), done.stderr)
    return done.stdout


def faxwright(*words, code=0, **variables):
    return run(os.environ["FAXWRIGHT"], *words, code=code, env=os.environ | variables).decode().strip()


def eventually(look, what, seconds=180, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(pause)
    return found


class Postgres:
    url = "postgres://postgres@127.0.0.1:5432/postgres"
    programs = max(glob.glob("/usr/lib/postgresql/*/bin"))
    as_owner = {"user": "postgres", "group": "postgres", "extra_groups": []}

    def __init__(self, folder="postgres"):
        self.folder = os.path.abspath(folder)
        run("install", "-d", "-o", "postgres", self.folder)
        run(f"{self.programs}/initdb", "--auth=trust", "--no-sync", "--wal-segsize=1", "-E", "UTF8", self.folder, **self.as_owner)
        self.process = None
        self.ensure_running()

    def ensure_running(self):
        def is_ready():
            if not self.process or self.process.poll() is not None:
                command = [f"{self.programs}/postgres", "-D", self.folder, "-k", ""]
                self.process = subprocess.Popen(command, stderr=open("postgres.log", "a"), **self.as_owner)
            return subprocess.run([f"{self.programs}/pg_isready", "-qh", "127.0.0.1"]).returncode == 0

        eventually(is_ready, "PostgreSQL")

    def crash(self):
        """An immediate shutdown, after which it must recover from its log."""
        self.process.send_signal(3)
        self.process.wait()

    def sql(self, statement):
        return run(f"{self.programs}/psql", "-XAtv", "ON_ERROR_STOP=1", self.url, "-c", statement).decode().strip()


def database(kind, folder="."):
    """The URL of a new one, and the PostgreSQL server if it is that."""
    if kind == "sqlite":
        return f"sqlite:{folder}/fax 100%.sqlite", None
    return Postgres.url, Postgres(f"{folder}/postgres")


class Server:
    """`faxwright serve`, which logs to NAME.log and receives into the folder NAME."""

    def __init__(self, name, url, *flags, **variables):
        self.log = Path(f"{Path(name).name}.log")
        self.start = self.log.stat().st_size if self.log.exists() else 0
        command = [os.environ["FAXWRIGHT"], "serve", "--listen", "127.0.0.1:0", "--database", url, "--dir", name, *flags]
        self.process = subprocess.Popen(command, stderr=self.log.open("a"), env=os.environ | variables)
        found = eventually(lambda: re.search(r"listening on (\S+:(\d+)),", self.said()), "the server", pause=0.005)
        self.url, self.port = found[1], int(found[2])

    def said(self):
        text = self.log.read_bytes()[self.start:].decode(errors="replace")
        assert self.process.poll() is None or text.endswith("stopped\n"), text
        return text

    def ask(self, method, route, body=None, token=TOKEN, headers={}):
        """The status, and the JSON or else the bytes. A route without a slash in front is the API's."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        headers = headers | ({"Authorization": f"Bearer {token}"} if token else {})
        connection.request(method, route if route[0] == "/" else f"/api/v1/{route}", body, headers)
        response = connection.getresponse()
        content = response.read()
        connection.close()
        return response.status, json.loads(content) if response.getheader("Content-Type") == "application/json" else content

    def get(self, route, token=TOKEN):
        status, content = self.ask("GET", route, token=token)
        assert status == 200, (route, status, content)
        return content

    def post(self, numbers, document, key=None, token=TOKEN, route="outbox", **options):
        fields = [("number", number) for number in numbers] + list(({"header": "false"} | options).items())
        parts = [(f'name="{name}"', str(value).encode()) for name, value in fields]
        parts += [('name="file"; filename="../pages"', document)] if document else []
        body = b"".join(b"--FAXFORM\r\nContent-Disposition: form-data; %s\r\n\r\n%s\r\n" % (head.encode(), content) for head, content in parts)
        headers = {"Content-Type": "multipart/form-data; boundary=FAXFORM"} | ({"Idempotency-Key": key} if key else {})
        return self.ask("POST", route, body + b"--FAXFORM--\r\n", token, headers)

    def add(self, number, document, **more):
        status, content = self.post([number], document, **more)
        assert status == 201, (status, content)
        return content["jobs"][0]["id"]

    def job_once(self, id, condition):
        def look():
            status, job = self.ask("GET", f"outbox/{id}")
            return status == 200 and condition(job) and job

        return eventually(look, f"job {id}")

    def ended(self, id):
        return self.job_once(id, lambda job: job["status"] not in ("queued", "sending"))

    def all(self, route):
        items, cursor = [], ""
        while cursor is not None:
            page = self.get(f"{route}?limit=100" + (cursor and f"&cursor={cursor}"))
            cursor = page.pop("next_cursor")
            items += page.popitem()[1]
        return items

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait() == 0, self.said()


def document(mark, pages):
    """A PBM file whose every row holds the mark and the page's number."""
    row = lambda page: (b"\xff" + mark.to_bytes(4, "big") + bytes([page])).ljust(216, b"\0")
    return b"".join(b"P4\n1728 32\n" + row(page) * 32 for page in range(1, pages + 1))


def marks(tiff):
    """The mark and the number of each page of such a document, as netpbm reads them."""
    pages = re.findall(rb"P4\n1728 32\n(.{6912})", run("tifftopnm", tiff), re.S)
    found = [(int.from_bytes(page[1:5], "big"), page[5]) for page in pages]
    assert all(document(mark, number).endswith(page) for (mark, number), page in zip(found, pages)), tiff
    return found
