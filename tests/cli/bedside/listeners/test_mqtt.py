import socket
import time

import pytest

from support.bedside import alarm, answers, bedside, seizure
from support.command import PATIENCE_S, wait_until
from support.servers import Mosquitto, Subscriber
from trieeg.cli.bedside import broker_link
from trieeg.cli.bedside.broker import Broker, check_bed
from trieeg.cli.bedside.broker_link import LARGEST_MESSAGE, BrokerLink
from trieeg.cli.bedside.listeners import mqtt
from trieeg.stream import InputError

STATUS, ALERTS, ANSWER = (f"trieeg/12/{leaf}" for leaf in ("status", "alerts", "acknowledge"))


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(mqtt, "_GRACE_S", 1.5)


def first_try(url):
    link = BrokerLink(Broker.parse(url), "trieeg/#", print, keepalive_s=60)
    link.start()
    assert link.tried.wait(PATIENCE_S)
    problem = link.problem
    link.close()
    return problem


def test_status_is_retained_alerts_are_published_and_a_stop_is_told(broker):
    with Subscriber(broker) as home, bedside(mqtt=broker.url, bed="12") as session:
        seizure(session)
        assert home.expect(ALERTS, kind="seizure", state="start")["bed"] == "12"
        status = home.expect(STATUS, lambda status: status["alarms"], online=True, simulated=True)
        assert status["alarms"][0]["seconds"] >= 65
    with Subscriber(broker) as later:
        assert later.expect(STATUS, online=False, reason="ended")["alarms"][0]["kind"] == "seizure"


def test_only_a_fresh_acknowledgement_of_this_very_alarm_silences_it(broker):
    with Subscriber(broker) as earlier:
        earlier.publish(ANSWER, {"ids": ["retained"]}, retain=True)
    with Subscriber(broker) as ward, bedside(mqtt=broker.url, bed="12") as session:
        ward.expect(STATUS)
        seizure(session)
        first = {"ids": [alarm(session, "seizure").id], "by": "Ann\x1b[2J"}
        ward.publish(ANSWER, first)
        ward.expect(STATUS, lambda status: any(one["acknowledged"] for one in status["alarms"]))
        seizure(session, "end")
        seizure(session)
        huge = {"ids": [alarm(session, "seizure").id], "by": "x" * LARGEST_MESSAGE}
        for bad in (b"\xff", b"[" * 9000, [], {}, {"ids": None}, {"ids": [[]]}, huge, first):
            ward.publish(ANSWER, bad)
        wait_until(lambda: len(answers(session)) > 1)
        assert answers(session) == [(["seizure"], r"mqtt Ann\x1b[2J"), ([], r"mqtt Ann\x1b[2J")]
        assert alarm(session, "seizure").sounding


def test_a_lost_broker_is_an_alarm_and_what_it_missed_is_sent_again(broker, impatient):
    with bedside(mqtt=broker.url, bed="12") as session, Subscriber(broker) as home:
        home.expect(STATUS)
        broker.kill()
        assert (
            f":{broker.port}" in wait_until(lambda: alarm(session, "notify_failed")).alert.message
        )
        seizure(session)
        broker.start()
        home.expect(STATUS, lambda status: "seizure" in [one["kind"] for one in status["alarms"]])
        wait_until(lambda: not alarm(session, "notify_failed"))


def test_a_broker_that_never_answers_delays_neither_analysis_nor_alarm(impatient):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        url = f"mqtt://bed:hunter2@127.0.0.1:{deaf.getsockname()[1]}"
        with bedside(mqtt=url, bed="12") as session:
            seizure(session)
            assert alarm(session, "seizure").sounding
            failed = wait_until(lambda: session.scope.picture and alarm(session, "notify_failed"))
            assert "hunter2" not in failed.alert.message
            deaf.close()


def test_a_reader_that_falls_behind_says_so(broker, monkeypatch):
    monkeypatch.setattr(broker_link, "_BEHIND_S", 0)
    link = BrokerLink(Broker.parse(broker.url), STATUS, lambda *_: time.sleep(0.5), keepalive_s=60)
    link.start()
    wait_until(lambda: link.up)
    with Subscriber(broker, ALERTS) as bed:
        wait_until(lambda: bed.publish(STATUS, {}) or "read in time" in (link.problem or ""))
    link.close()


def test_a_broker_that_forbids_publishing_is_an_alarm(tmp_path, impatient):
    broker = Mosquitto(tmp_path, rights="topic read trieeg/#\n")
    with broker, bedside(mqtt=broker.url, bed="12") as session:
        wait_until(lambda: "refused a message" in (session.relay.problem or ""))


def test_passwords_and_certificates_are_checked(tmp_path, monkeypatch):
    with Mosquitto(tmp_path, password="p@ss/#", tls=True) as broker:
        assert "refused the user name" in first_try(broker.url.replace("bed@", "bed:wrong@"))
        assert first_try(broker.url.replace("bed@", "bed:p%40ss%2F%23@")) is None
        monkeypatch.setenv("TRIEEG_MQTT_PASSWORD", "p@ss/#")
        assert first_try(broker.url) is None
        plain = broker.url.partition("?")[0]
        assert "not trusted" in first_try(plain)
        assert "not trusted" in first_try(broker.url.replace("127.0.0.1", "localhost"))
        assert "mqtts://" in first_try(plain.replace("mqtts", "mqtt"))


@pytest.mark.parametrize(
    "url",
    [
        "hunter2",
        "http://a:hunter2@h:1",
        "mqtt://a:hunter2",
        "mqtt://a:1/hunter2@h",
        "mqtt://:hunter2@h",
    ],
)
def test_a_bad_address_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="mqtt://") as error:
        Broker.parse(url)
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("name", ["", "a/b", "#", "+", "x" * 41, "a\x1b"])
def test_a_name_that_would_break_its_topic_is_refused(name):
    with pytest.raises(InputError, match="cannot name a bed"):
        check_bed(name)
