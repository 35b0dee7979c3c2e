"""Makes clipsc/syntax/spelling.json, and measures the guess, from a system's gettext catalogues.

    python tests/syntax/spelling_tables.py make /usr/share/locale
    python tests/syntax/spelling_tables.py measure /usr/share/locale

A catalogue's name puts it in one of three parts: to count from, to tune on, or to measure on.
"""

import gettext
import json
import random
import re
import sys
import unicodedata
import zlib
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import pairwise
from math import log2
from pathlib import Path

from clipsc.syntax import spelling
from clipsc.syntax.code_pages import PAGES, guess
from clipsc_runtime.io.decoding import decode, is_utf8

PARTS = ["count", "count", "count", "tune", "measure"]
LENGTHS = {"2-6": (2, 6), "7-20": (7, 20), "21-80": (21, 80), "500-1000": (500, 1000)}  # bytes
SAMPLES = 200
# Characters and words of daily life, of which the catalogues say little.
DAILY = {
    "zh_CN": (
        "我你他她们的是不了在有人这那么什吗呢吧啊很好大小多少高低长短上下左右前后里外中东西南北男"
        "女老年月日天早晚今明昨春夏秋冬风雨雪云晴阴冷热温暖凉湿干水火山河海土石金木油气电光灯红黄"
        "蓝绿白黑色花草树叶果米饭面菜肉蛋奶茶酒糖盐吃喝睡走跑飞游看听说读写想爱喜欢要买卖钱价贵车"
        "船路门窗房屋家学校生师友孩父母王李张刘陈京国市城省猫狗鸟鱼马牛羊猪鸡虎豹鹿熊兔猴蛇虫鹅鸭"
        "物毛羽爪齿乳哺斑身体头眼耳鼻口手脚腿心肺胃血病痛疼烧咳嗽感冒药医症状诊断治疗健康压力速度"
        "重轻快慢强弱新旧真假对错开关来去出入起停问答请谢再见世界事情因规则推理结论知识专故障警报"
        "危险安全发动机燃料工作公司客产品质量一二三四五六七八九十百千万两岁元太最都也还就又和与或"
        "但没无可能会得把给让从到为以所如"
    ),
    "zh_TW": (
        "我你他她們的是不了在有人這那麼什嗎呢吧啊很好大小多少高低長短上下左右前後裡外中東西南北男"
        "女老年月日天早晚今明昨春夏秋冬風雨雪雲晴陰冷熱溫暖涼濕乾水火山河海土石金木油氣電光燈紅黃"
        "藍綠白黑色花草樹葉果米飯麵菜肉蛋奶茶酒糖鹽吃喝睡走跑飛游看聽說讀寫想愛喜歡要買賣錢價貴車"
        "船路門窗房屋家學校生師友孩父母王李張劉陳台灣國市城縣貓狗鳥魚馬牛羊豬雞虎豹鹿熊兔猴蛇蟲鵝"
        "鴨物毛羽爪齒乳哺斑身體頭眼耳鼻口手腳腿心肺胃血病痛疼燒咳嗽感冒藥醫症狀診斷治療健康壓力速"
        "度重輕快慢強弱新舊真假對錯開關來去出入起停問答請謝再見世界事情因規則推理結論知識專故障警"
        "報危險安全發動機燃料工作公司客產品質量一二三四五六七八九十百千萬兩歲元太最都也還就又和與"
        "或但沒無可能會得把給讓從到為以所如"
    ),
    "ja": (
        "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわ"
        "をんがぎぐげござじずぜぞだでどばびぶべぼっゃゅょアイウエオカキクケコサシスセソタチツテト"
        "ナニヌネノハヒフヘホマミムメモヤユヨラリルレロワンガギグゲゴザジズゼゾダデドバビブベボッ"
        "ャュョパピプペポー"
        "私彼人男女子父母友達先生学校会社家部屋店駅道車電話気天晴雨雪風雲空海山川水火木金土日月年"
        "今明昨朝昼夜春夏秋冬暑寒暖冷熱温湿度高低大小長短多少上下左右前後中外東西南北京都国本語田"
        "村町市赤青白黒黄緑色花草犬猫鳥魚馬牛虫動物食飲肉米茶酒料理味見聞言思考知読書買売行来帰出"
        "入開閉止走歩飛泳寝起好愛楽体頭目耳口手足心血病痛薬医院診断症状健康圧力速重軽強弱新古良悪"
        "正質問答規則推論結果故障異常警告危険安全燃仕事客品世界一二三四五六七八九十百千万円歳何"
    ),
    "ko": (
        "나너저우리그녀는은이가을를의에도와과고다요네예아니오안녕하세감사합습까죠했었겠있없좋싫많"
        "적크작높낮길짧춥덥추더운따뜻차갑온날씨비눈바람구름맑흐봄여겨울늘내일어제침점심녁밤년월시"
        "간물불산강땅꽃무풀빨란노파색검흰밥국김치술빵맛먹마잠자걷달려보듣말읽쓰생각랑돈값집방문창"
        "학교선친남엄빠머버동개양새소돼닭호몸손발귀코입배피병원약열통증상진단료건환압력속른느린켜"
        "꺼졌닫질답규칙결론경위험전엔연회품계한서둘셋살왜뭐누디"
    ),
}
DAILY_WORDS = {
    "fr": (
        "à à à où là déjà tête fête bête prêt rêve forêt même père mère frère fièvre bière "
        "première très après sœur cœur goût août âge château hôtel île noël maïs ça garçon"
    ),
    "pt": (
        "à é é há já só não são mãe mão pão cão cães irmã maçã manhã razão coração irmão avô "
        "avó você três mês pé água saúde põe limões"
    ),
    "it": (
        "è è è è né sì là lì già più può però perché cioè caffè tè città età così lunedì "
        "virtù sarà andò"
    ),
    "es": (
        "sí tú él qué cómo día año niño niña señor mañana sueño pequeño baño aquí está fútbol "
        "azúcar corazón según pingüino"
    ),
    "ca": ("què perquè és també més això però cafè català demà així plaça"),
    "sv": ("å på då så två år är kött sjö"),
    "nb": ("å å på så år øl brød rød snø sjø blå være"),
    "da": ("på så år øl brød rød sø blå være"),
    "is": ("á á í í að það við þið eða með þú ég þig maður góður aðra öðru nýr sýna"),
    "pl": (
        "był była mógł miał mały biały żółty mogę chcę idę proszę dziękuję ręka mąż są ból "
        "gorączka dzień koń pięć"
    ),
    "cs": (
        "být který celý dobrý nový malý velký starý bílý když již už muž děti člověk večer "
        "čas déšť teď kůň"
    ),
    "sk": (
        "byť ktorý celý dobrý nový malý veľký starý taký tým mňa deň už muž človek večer čas dážď"
    ),
    "hu": ("ő ők őt nő női fő idő eső erő első előtt tőle tűz hűvös fű"),
    "hr": ("još već kuća noć čovjek žena muškarac kiša đak"),
    "ro": ("şi în că să apă casă mamă ţară viaţă preţ faţă uşă maşină oraş mâine pâine"),
    "tr": (
        "ağrı ateş baş kış yaş kız sıcak soğuk yağmur güneş ışık hayır nasıl kırmızı sarı "
        "yeşil balık kuş çocuk kadın kapı"
    ),
}
ROMANIAN = str.maketrans("șțȘȚ", "şţŞŢ")


def messages(root, language, part):
    found = set()
    for path in Path(root, language, "LC_MESSAGES").glob("*.mo"):
        family = re.match("[a-zA-Z]*", path.stem)[0]  # keeps gtk20 with gtk30
        if family == "iso" and path.stem != "iso_3166-1":  # lists of foreign names
            continue
        if PARTS[zlib.crc32(family.encode()) % len(PARTS)] == part:
            with path.open("rb") as file, suppress(ValueError, IndexError):
                found |= {
                    text for key, text in gettext.GNUTranslations(file)._catalog.items() if key
                }
    texts = (re.sub(r"%[-.\d$l]*[a-zA-Z]|[_&]", "", " ".join(text.split())) for text in found)
    texts = (unicodedata.normalize("NFC", text).translate(ROMANIAN) for text in texts)
    return sorted({text for text in texts if not text.isascii()})


def table(root, language, page):
    latin = page in ("cp1250", "cp1252", "cp1254")
    words = Counter(" ".join(messages(root, language, "count")).split())
    singles, pairs, members = Counter(), Counter(), defaultdict(Counter)
    # The root makes the jargon of software count for less. Only words beyond ASCII are scored.
    weights = Counter({
        word: count**0.3 / (5 if word.isascii() else 1)
        for word, count in words.items()
        if (latin or not word.isascii()) and word.encode(page, "ignore").decode(page) == word
    })  # fmt: skip
    daily_weight = weights.total() / 250
    for word in DAILY_WORDS.get(language, "").split():
        weights[word] += daily_weight
    for word, weight in weights.items():
        letters = spelling.Words(word).letters(language)
        for pair in pairwise(spelling.shapes(letters, latin)):
            pairs[pair] += weight
            singles[pair[1]] += weight
        for kind, pattern in spelling.KINDS.items():
            for character in re.findall(pattern, letters):
                members[kind][character] += weight
    total = singles.total()
    shares = {one: count / total for one, count in singles.items()}
    for (first, second), count in pairs.items():
        if count > max(0.9, total / 100_000):
            shares[first + second] = 0.9 * count / singles[first] + 0.1 * shares[second]
    for counts in members.values():
        total = counts.total()
        shares |= {f"={one}": 0.6 * n / total for one, n in counts.items() if n > total / 8_000}
    for pattern in spelling.KINDS.values():
        daily = re.findall(pattern, DAILY.get(language, ""))
        shares |= {f"={one}": shares.get(f"={one}", 0) + 0.35 / len(daily) for one in daily}
    if language == "ja":  # Old programs have half-width kana, and the catalogues have none.
        shares |= {"ｱ": 2**-9, " ｱ": 2**-9, "ｱｱ": 0.8, "ｱ ": 0.2}
    rows = defaultdict(list)
    for key, share in sorted(shares.items()):
        if share > 2**-16:
            rows[round(-log2(share))].append(key)
    return {cost: "|".join(keys) for cost, keys in sorted(rows.items())}


def make(root):
    homes = {one: name for name, page in reversed(PAGES.items()) for one in page.languages.split()}
    tables = {language: table(root, language, page) for language, page in sorted(homes.items())}
    text = json.dumps(tables, ensure_ascii=False, indent=0)
    Path(spelling.__file__).with_suffix(".json").write_text(text + "\n", encoding="utf-8")


def samples(texts, page, low, high):
    """Programs that print a run of whole words, or of characters where there are no spaces."""
    rng, made = random.Random(1), 0
    texts = [[t for t in one if t.encode(page, "ignore").decode(page) == t] for one in texts]
    texts = [one for one in texts if len(one) > 100]
    while made < SAMPLES:
        text = " ".join(rng.sample(rng.choice(texts), 60 if low > 100 else 1))
        parts = re.findall(r"[\u3000-\u9fff]|[^\s\u3000-\u9fff]+\s*|\s+", text)
        size, text = rng.randint(low, high), ""
        for part in parts[rng.randrange(len(parts)) :]:
            if len((text + part).strip().encode(page)) > size:
                break
            text += part
        program = f'(defrule r => (println "{text.strip()}"))'.encode(page)
        if len(text.strip().encode(page)) >= low and not is_utf8(program):
            made += 1
            yield program


def measure(root, part="measure"):
    """Per cent read right, per cent warned of, and per cent read wrong with no warning."""
    print("| Page |", " | ".join(LENGTHS), "|")
    for name, page in PAGES.items():
        texts, cells = [messages(root, one, part) for one in page.languages.split()], []
        for low, high in LENGTHS.values():
            right = silent = warned = 0
            for program in samples(texts, name, low, high):
                found = guess(program)
                same = decode(program, "", found.page) == program.decode(name)
                right += same
                silent += found.sure and not same
                warned += not found.sure
            cells.append(" / ".join(f"{100 * n / SAMPLES:g}" for n in (right, warned, silent)))
        print(f"| {page.title} |", " | ".join(cells), "|")


if __name__ == "__main__":
    {"make": make, "measure": measure}[sys.argv[1]](*sys.argv[2:])
