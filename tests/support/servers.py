"""The other ends of the monitor's connections, on loopback: Mosquitto, and a stand-in for ntfy."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from support.command import PATIENCE_S, wait_until


def program(name):
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])
    return shutil.which(name, path=path) or pytest.skip(f"needs {name}: install it")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def certificate(folder):
    """A self-signed certificate for 127.0.0.1, and its key."""
    paths = folder / "certificate.pem", folder / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), *f"{request} {names}".split()]
    subprocess.run(
        [*command, "-out", paths[0], "-keyout", paths[1]], check=True, capture_output=True
    )
    return paths


class Mosquitto:
    """With a `password`, only the user `bed` gets in. It keeps nothing over a restart."""

    def __init__(self, folder, *, password=None, tls=False, rights=None):
        self._program, self.port = program("mosquitto"), free_port()
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}"]
        lines.append(f"allow_anonymous {'false' if password else 'true'}")
        place, query = f"{'bed@' if password else ''}127.0.0.1:{self.port}", ""
        if password:
            users = folder / "passwords"
            add = [program("mosquitto_passwd"), "-c", "-b", users, "bed", password]
            subprocess.run(add, check=True, capture_output=True)
            lines.append(f"password_file {users}")
        if rights:
            (folder / "rights").write_text(rights)
            lines.append(f"acl_file {folder / 'rights'}")
        if tls:
            public, key = certificate(folder)
            lines += [f"certfile {public}", f"keyfile {key}"]
            query = f"?ca={public}"
        self.url = f"{'mqtts' if tls else 'mqtt'}://{place}{query}"
        self._settings = folder / "mosquitto.conf"
        self._settings.write_text("\n".join(lines) + "\n")

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen([self._program, "-c", self._settings], **quiet)
        wait_until(self._listening, "Mosquitto to listen")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _listening(self):
        assert self.process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()


class Subscriber:
    """Another MQTT program, such as Home Assistant."""

    def __init__(self, broker, topic="trieeg/#"):
        self.heard = []
        ready = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe(topic, qos=1)
        client.on_subscribe = lambda *_: ready.set()
        client.on_message = lambda _, __, message: self.heard.append(message)
        client.reconnect_delay_set(0.1, 0.1)
        client.connect("127.0.0.1", broker.port)
        client.loop_start()
        assert ready.wait(PATIENCE_S)

    def expect(self, topic, where=lambda _: True, **fields):
        """The newest message on `topic` that has these fields, once there is one."""

        def found():
            bodies = [json.loads(m.payload) for m in self.heard[::-1] if m.topic == topic]
            return next((b for b in bodies if fields.items() <= b.items() and where(b)), None)

        return wait_until(found, f"{fields} on {topic}")

    def publish(self, topic, body, *, retain=False):
        payload = body if isinstance(body, bytes) else json.dumps(body)
        self._client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(PATIENCE_S)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()


class Ntfy:
    """Answers each POST with `status`, and keeps what it took and what it refused."""

    def __init__(self, status=200):
        self.status, self.taken, self.refused = status, [], []
        owner = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status = owner.status
                (owner.taken if status == 200 else owner.refused).append({**self.headers, **body})
                self.send_response(status)
                self.send_header("Content-Length", "2")
                self.end_headers()
                self.wfile.write(b"{}")

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        port = self._server.server_address[1]
        self.url = f"ntfy://carer:hunter2@127.0.0.1:{port}/hidden-topic?mode=private"

    @property
    def titles(self):
        return [message["title"] for message in self.taken]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
