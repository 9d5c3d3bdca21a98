"""Stands in for DNS and TLS: a proxy on loopback that serves the names below, and refuses every other."""

import base64
import hashlib
import http.client
import re
import ssl
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import trustme
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from . import ROOT
from .web import Client

APP_HOST, DOMAIN = "app.example.com", "auth.example.com"
GATEWAYS = "execute-api.us-east-1.amazonaws.com"
PAGE = b"""<!doctype html><html lang="en"><title>An adopter's page</title>
<script type="module">
  import { createClient } from "/client/index.js";
  window.createClient = createClient;
</script>"""


class Internet(ThreadingHTTPServer):
    def __init__(self, emulator_port, folder):
        super().__init__(("127.0.0.1", 0), Tunnel)
        self.emulator_port, self.url = emulator_port, f"http://127.0.0.1:{self.server_port}"
        authority = trustme.CA()
        certificate = authority.issue_cert(APP_HOST, DOMAIN, f"*.{GATEWAYS}")
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        certificate.configure_cert(self.tls)
        self.root_file = folder / "root.pem"
        authority.cert_pem.write_to_path(self.root_file)
        key = x509.load_pem_x509_certificate(certificate.cert_chain_pems[0].bytes()).public_key()
        der = key.public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
        # By this, Chromium trusts the one certificate.
        self.key_digest = base64.b64encode(hashlib.sha256(der).digest()).decode()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def client(self, url):
        tls = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=self.root_file))
        return Client(url, (urllib.request.ProxyHandler({"https": self.url}), tls))

    def handle_error(self, request, client_address):
        """A browser drops the connections that it no longer needs."""


class Quiet(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass


class Tunnel(Quiet):
    def do_CONNECT(self):
        host = self.path.removesuffix(":443")
        if host not in (APP_HOST, DOMAIN) and not host.endswith(f".{GATEWAYS}"):
            return self.send_error(403)
        self.send_response(200)
        self.end_headers()
        self.close_connection = True
        with self.server.tls.wrap_socket(self.connection, server_side=True) as inner:
            (App if host == APP_HOST else Gateway)(inner, self.client_address, self.server)


class Origin(Quiet):
    def answer(self, status, headers, body):
        self.send_response(status)
        for name, value in headers:
            if name.lower() not in ("connection", "content-length", "date", "server", "transfer-encoding"):
                self.send_header(name, value)
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


class App(Origin):
    """The adopter's site, with its own copy of the client."""

    def do_GET(self):
        if re.fullmatch(r"/client/\w+\.js", self.path):
            self.answer(200, [("content-type", "text/javascript")], (ROOT / f"web{self.path}").read_bytes())
        else:
            self.answer(200, [("content-type", "text/html")], PAGE)


class Gateway(Origin):
    """MiniStack finds an API by its custom domain, or else by a path."""

    def forward(self):
        host = self.headers["host"]
        prefix = "" if host == DOMAIN else f"/_aws/execute-api/{host.split('.')[0]}/$default"
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        emulator = http.client.HTTPConnection("127.0.0.1", self.server.emulator_port, timeout=60)
        emulator.request(self.command, prefix + self.path, body, dict(self.headers))
        answer = emulator.getresponse()
        self.answer(answer.status, answer.getheaders(), answer.read())
        emulator.close()

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = forward
