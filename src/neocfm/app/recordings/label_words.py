"""What labels call the heart, breathing, muscles and eyes, in the common languages."""

import re

from neocfm.app.recordings.edf.text import field_text

_RUSSIAN_LEAD = "отв"
# The limb leads. V1 to V6 alone may be numbered inputs.
_ECG_LEAD = rf"^\W*(?:(?:LEAD|ABL\w*|D[EÉ]RIV\w*|{_RUSSIAN_LEAD}\w*|D)[\s_.:-]*)?(?:II?I?|AV[RLF])\W*$"
_OTHER_ECG_LEAD = r"^(?:ML ?II?I?|LEAD ?V[1-6])$"
_HEART_PARTS = "ECG EKG HERZ COEUR CŒUR CORAZ CUORE CORAÇ CORAC HJÄRT HJERT SYDÄN SERCE SRDCE ЭКГ ЕКГ СЕРД СЕРЦ ΗΚΓ"
_HEART_SIGNS = "心电 心電 心電図 심전도"
_BREATHING_PARTS = "ATEM ATMUNG ADEM ANDNING HENGITYS ODDECH SOLUNUM SOUFFLE TÓRAX TORAX TORACE ADDOM BAUCH BRUST"
_BREATHING_SIGNS = "ДЫХ ДИХ ΑΝΑΠΝ 呼吸 호흡"
_MUSCLE_AND_EYE_PARTS = "MUSKEL MUSCLE MÚSCUL MUSCUL MUSCOL KINN MENTON AUGE OEIL ŒIL YEUX OCCHI OCUL ЭМГ ЕМГ ЭОГ ЕОГ"
_MUSCLE_AND_EYE_SIGNS = "肌电 肌電 筋電 眼电 眼電 眼球 근전도 안전도"
_VITAL_SIGN_PARTS = "POULS POLSO NABIZ SÄTTIG SATURA ПУЛЬС ЧСС 心率 心拍 脉搏 脈拍 血氧 血压 血圧 体温 맥박"
_FEWEST_LETTERS = 3
_CODE_PAGES = ("cp1251", "koi8-r", "cp1253", "gbk", "big5", "cp932", "euc-kr")


def _pattern(*lists: str) -> str:
    words = " ".join(lists).split()
    return "|".join(spelling for word in words for spelling in _spellings(word))


def _spellings(word: str) -> list[str]:
    """A label is often too short to show its code page, and is then read as Western European."""
    if re.search("[A-Z]", word):
        return [word]
    encoded = [word.encode(code_page, "replace") for code_page in _CODE_PAGES]
    texts = dict.fromkeys(field_text(raw) for raw in encoded if b"?" not in raw)
    # Little may be left of a word, and that must then be the whole label.
    return [word, *(_anchored_if_plain(text) for text in texts if len(text) >= _FEWEST_LETTERS)]


def _anchored_if_plain(text: str) -> str:
    return f"^{re.escape(text)}$" if text.isascii() else re.escape(text)


HEART = rf"{_pattern(_HEART_PARTS, _HEART_SIGNS)}|{_ECG_LEAD}|{_OTHER_ECG_LEAD}|\b(?:HART|KALP)\b"
BREATHING = _pattern(_BREATHING_PARTS, _BREATHING_SIGNS)
MUSCLES_AND_EYES = _pattern(_MUSCLE_AND_EYE_PARTS, _MUSCLE_AND_EYE_SIGNS)
VITAL_SIGNS = _pattern(_VITAL_SIGN_PARTS)
