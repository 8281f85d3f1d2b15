import pytest

from trieeg.stream.text import decode_text

JAPANESE = ["発作", "閉眼", "脳波", "体動", "てんかん", "右", "μV", "発作 start", "過呼吸 3分"]
WESTERN = ["µV", "Anfälle", "yeux fermés", "patient’s", "é", "Größe", "“Müller” – ação", "37°C"]


@pytest.mark.parametrize(
    ("encoding", "texts"),
    [
        ("utf-8", [*JAPANESE, *WESTERN, "\ufffd"]),
        ("cp932", [*JAPANESE, "ﾎｯｻ", "ｹｲﾚﾝ"]),
        ("euc_jp", ["てんかん発作", "スパイク", "発作", "山田", "認知症"]),
        ("cp1252", WESTERN),
        ("cp1251", ["Приступ", "глаза закрыты"]),
    ],
)
def test_a_word_is_read_in_the_encoding_that_it_was_written_in(encoding, texts):
    assert [decode_text(text.encode(encoding)) for text in texts] == texts


def test_a_cut_character_costs_only_itself():
    assert decode_text("左前頭極部位".encode()[:16]) == "左前頭極部\ufffd"
