"""Where deliveries go: Postfix, and a webhook that is checked by the standardwebhooks package.

POSTFIX is a folder with Debian's postfix and sasl2-bin unpacked in it, and PYTHONPATH has
standardwebhooks. Call office.isolate() first.
"""
import base64
import email
import email.policy
import http.server
import os
import re
import socket
import ssl
import subprocess
import threading
from pathlib import Path

from office import eventually, run
from standardwebhooks import Webhook, WebhookVerificationError

# It is on the loopback interface, but is no loopback address, so it is treated as another machine.
REMOTE = "192.0.2.25"
USER, PASSWORD = "fax@office.test", "pä55 word:@/"
SECRET = "whsec_" + base64.b64encode(bytes(range(200, 232))).decode()


def set_up():
    """Returns the variables with which a server reaches both."""
    run("ip", "address", "add", REMOTE, "dev", "lo")
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split()
    run(*new, "-keyout", "ca.key", "-out", "ca.pem", "-subj", "/CN=Test CA")
    run(*new, "-keyout", "key.pem", "-out", "cert.pem", "-subj", "/CN=mail", "-CA", "ca.pem", "-CAkey", "ca.key",
        "-addext", f"subjectAltName=IP:{REMOTE}", "-addext", "basicConstraints=critical,CA:FALSE")
    return {"SSL_CERT_FILE": os.path.abspath("ca.pem"), "FAXWRIGHT_SMTP_PASSWORD": PASSWORD, "FAXWRIGHT_WEBHOOK_SECRET": SECRET}


class Postfix:
    """Has mailboxes for anna, bert, desk and lab at office.test.

    Port 587 wants STARTTLS and then AUTH LOGIN, as Microsoft 365 does, and 465 wants TLS and AUTH PLAIN.
    Port 25 takes mail from anyone and offers STARTTLS, and 26 takes a password and has no TLS.
    """

    def __init__(self):
        self.root, self.folder = os.environ["POSTFIX"], os.path.abspath("postfix")
        root, folder = self.root, self.folder
        self.variables = {"LD_LIBRARY_PATH": f"{root}/usr/lib/postfix", "MAIL_CONFIG": folder}
        queues = "active bounce corrupt defer deferred flush hold incoming private public trace".split()
        run("install", "-d", f"{folder}/spool/pid")
        run("install", "-d", "-o", "mail", f"{folder}/data", *(f"{folder}/spool/{queue}" for queue in queues))
        run("install", "-d", "-o", "nobody", f"{folder}/boxes")
        Path(folder, "main.cf").write_text(f"""
compatibility_level = 3.6
daemon_directory = {root}/usr/lib/postfix/sbin
meta_directory = {folder}
shlib_directory = no
queue_directory = {folder}/spool
data_directory = {folder}/data
import_environment = MAIL_CONFIG LD_LIBRARY_PATH
mail_owner = mail
setgid_group = daemon
maillog_file_prefixes = /
maillog_file = {os.path.abspath("postfix.log")}
myhostname = mail.office.test
mydestination =
alias_maps =
inet_protocols = ipv4
smtpd_peername_lookup = no
virtual_mailbox_domains = office.test
virtual_mailbox_base = {folder}/boxes
virtual_mailbox_maps = inline:{{ {", ".join(f"{name}@office.test={name}/" for name in ["anna", "bert", "desk", "lab"])} }}
virtual_uid_maps = static:65534
virtual_gid_maps = static:65534
smtpd_tls_chain_files = {os.path.abspath("key.pem")}, {os.path.abspath("cert.pem")}
smtpd_tls_received_header = yes
smtpd_sasl_authenticated_header = yes
cyrus_sasl_config_path = {folder}/sasl
smtpd_helo_required = yes
smtpd_helo_restrictions = reject_invalid_helo_hostname, reject_non_fqdn_helo_hostname
smtpd_forbid_bare_newline = yes
strict_rfc821_envelopes = yes
""")
        login = "-o smtpd_sasl_auth_enable=yes -o smtpd_client_restrictions=permit_sasl_authenticated,reject -o smtpd_sasl_path="
        Path(folder, "master.cf").write_text(f"""
587 inet n - n - - smtpd -o smtpd_tls_security_level=encrypt {login}LOGIN
465 inet n - n - - smtpd -o smtpd_tls_wrappermode=yes {login}PLAIN
25 inet n - n - - smtpd -o smtpd_tls_security_level=may
26 inet n - n - - smtpd {login}PLAIN
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
tlsmgr unix - - n 1000? 1 tlsmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
proxymap unix - - n - - proxymap
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
""")
        os.mkdir(f"{folder}/sasl")
        for name in "LOGIN", "PLAIN":
            Path(folder, f"sasl/{name}.conf").write_text(f"auxprop_plugin: sasldb\nsasldb_path: {folder}/passwords\nmech_list: {name}\n")
        run(f"{root}/usr/sbin/saslpasswd2", "-cpf", f"{folder}/passwords", "-u", *USER.split("@")[::-1], input=PASSWORD.encode())
        run("chown", "mail", f"{folder}/passwords")
        # It waits for files that are newer than this to settle.
        run("touch", "-d", "1 minute ago", f"{folder}/main.cf", f"{folder}/master.cf")

    def start(self):
        def is_listening():
            assert self.process.poll() is None, "Postfix has stopped"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", 26)) == 0

        master = f"{self.root}/usr/lib/postfix/sbin/master"
        self.process = subprocess.Popen([master, "-d"], env=self.variables, start_new_session=True)
        eventually(is_listening, "Postfix")

    def stop(self):
        os.killpg(self.process.pid, 9)
        self.process.wait()

    def mails(self, name):
        files = sorted(Path(self.folder, "boxes", name).glob("new/*"), key=lambda file: file.stat().st_mtime_ns)
        return [email.message_from_bytes(file.read_bytes(), policy=email.policy.strict) for file in files]

    def awaited(self, name, count):
        mails = eventually(lambda: len(mails := self.mails(name)) >= count and mails, f"{count} mails to {name}", 60)
        assert len(mails) == count, [mail["Subject"] for mail in mails]
        return mails


def attached_pages(mail):
    """The pages of a mail's one attachment, as poppler reads them into PBM."""
    [file] = mail.iter_attachments()
    assert file.get_content_type() == "application/pdf" and re.fullmatch(r"[\w-]+\.pdf", file.get_filename()), file.items()
    Path("attached.pdf").write_bytes(file.get_content())
    run("pdfimages", "attached.pdf", "attached-page")
    images = sorted(Path().glob("attached-page-*"))
    pages = b"".join(image.read_bytes() for image in images)
    for image in images:
        image.unlink()
    return pages


class Receiver:
    """Takes what is rightly signed. `answer` is its status and body, and it hangs while `awake` is clear."""

    url = f"https://{REMOTE}:8443/hooks/private-path?key=private-key"

    def __init__(self):
        self.requests, self.taken, self.forgeries = [], [], 0
        self.answer, self.awake = (200, b""), threading.Event()
        self.awake.set()

    def start(self):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(request):
                body = request.rfile.read(int(request.headers["Content-Length"]))
                assert self.url.endswith(request.path) and request.headers["Content-Type"] == "application/json"
                try:
                    event = Webhook(SECRET).verify(body, dict(request.headers)) | {"id": request.headers["webhook-id"]}
                except WebhookVerificationError:
                    self.forgeries += 1
                    return request.send_error(401)
                self.requests.append(event)
                if not self.awake.is_set():
                    return self.awake.wait()
                status, text = self.answer
                self.taken += [event] * (status == 200)
                request.wfile.write(b"HTTP/1.1 %d -\r\nLocation: /elsewhere\r\nContent-Length: %d\r\n\r\n%s" % (status, len(text), text))

        self.server = http.server.ThreadingHTTPServer((REMOTE, 8443), Handler)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain("cert.pem", "key.pem")
        self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        threading.Thread(target=self.server.serve_forever, args=[0.05], daemon=True).start()

    def stop(self):
        self.server.shutdown()
        self.server.server_close()

    def awaited(self, count):
        eventually(lambda: len(self.taken) >= count, f"{count} webhooks", 60)
        assert len(self.taken) == count, self.taken
        return self.taken
