import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stdsearch import Archive
from stdsearch.phonetics.japanese import Japanese
from stdsearch.phonetics.japanese.numerals import NUMBER, in_digits, writings
from stdsearch.phonetics.language import Heard, Relation
from stdsearch.phonetics.lexicon import Lexicon
from stdsearch.query.spoken import Query
from stdsearch.rerank.rulings import _outweighs

QUICK = settings(max_examples=150, deadline=None, derandomize=True, database=None)
TRICKY = st.text("019〇一十千万点.,:/-¥%°kmIVXⅢ非ノーたなか田(）aō' 時半月", min_size=1, max_size=9)


def pairs(text):
    return [tuple(it.replace("_", " ").split("=")) for it in text.split()]


SAME = pairs("""
    12000円=一万二千円 1万2000人=12,000人 1万2千台=一万二千台 1.5万件=15000件 3億5000万円=三億五千万円
    1000万円=一千万円 2020年=二〇二〇年 1991年=千九百九十一年 3.14=三点一四 3本=三本 1人=一人 20歳=二十才
    6ヶ月=六か月 第3四半期=第三四半期 1塁2塁=一塁二塁 4月1日=四月一日 2024/4/1=2024年4月1日 12/25=12月25日
    1/3=三分の一 15:30=15時30分 9:00=九時 3時半=3時30分 7:05=七時五分 ¥1,200=千二百円 ￥500=500円
    $30=30ドル 10%=十パーセント 3.5％=3.5パーセント 0.5%=零点五パーセント 10km=十キロメートル 42km=42キロ
    5kg=五キログラム 180cm=180センチ 25℃=二十五度 64GB=64ギガバイト 50㎡=50平方メートル -5℃=マイナス5度
    ルイXIV世=ルイ14世 第Ⅲ相=第三相 ドラクエⅢ=ドラクエ3 5G=ファイブジー COVID-19=COVID19
    M&A=エムアンドエー NHK=エヌエイチケー たなか=田中 ヤマダ=山田 かわの=河野 しょうじ=東海林
    はしもと=橋本 りんご=リンゴ がっこう=学校 ｽｽﾞｷ=鈴木 Matsui=松井 Tokyo=東京 Ōsaka=大阪 Satoh=佐藤
    Itou=伊藤 Hukusima=福島 Tyûgoku=中国 Shimbashi=新橋 Sapporo=札幌 Ken'ichi=健一 Yamada_Taro=山田太郎
    學校=学校 國際會議=国際会議 渡邊=渡辺 髙橋=高橋 廣島=広島
    売上=売り上げ 子供=子ども コンピューター=コンピュータ 2アウト=ツーアウト 3-2=三対二 平成元年=平成1年
    03-1234-5678=0312345678 いとう=伊藤 龍馬=竜馬 既に=すでに 固い=かたい けっこう=結構
""")
ONE_WAY = pairs("""
    小鳥遊(たかなし)=小鳥遊 小鳥遊《たかなし》=たかなし 東海林（しょうじ）太郎=東海林太郎 Kawano=河野
    gakko=学校 <ruby>五十嵐<rt>いがらし</rt></ruby>=五十嵐 大学=大学生 ボール=サッカーボール
    フランス=フランス語 15=15人 Tyûô=中央
    あずま=東さん 本当=本当に 公園=講演 公開=是非公開 10%=じゅっパーセント
""")
OTHER = pairs("""
    1991年=1990年 10%=20% 10%=10人 10%=110% 5%=3.5% 十人=二十人 1万2000円=1万3000円 2000円=1万2000円
    100円=100万円 ¥500=500ドル ¥500=500人 10km=10kg 3時30分=3時40分 4月1日=1月4日 4月1日=4月11日 1月=11月
    第3章=第Ⅳ章 5G=4G 3.5=35
    マイナス5度=5度 10=十字架 10%=10代 10%=十字軍 もり=冬ごもり もり=森林 あずま=東
    一塁二塁=一塁三塁 第一四半期=第二四半期 1000=千葉 25=250 たなか=持たなかった
    タナカ=待たなかった 京都=東京都 インド=インドネシア タイ=タイム 林=林檎 いか=すいか
    連続ヒット=連続ノーヒット ヒット=ノーヒット 公開=非公開 参加=不参加 関係=無関係 成年=未成年
    上場企業=非上場企業 非公開=公開 アルコール=ノンアルコール 未解決事件=解決事件
""")
CASES = [*SAME, *((written, term) for term, written in SAME), *ONE_WAY, *OTHER]


@pytest.fixture(scope="module")
def sentences(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sentences")
    for number, (_, written) in enumerate(CASES):
        (folder / f"{number}.txt").write_text(f"それは{written}と聞いています。", encoding="utf-8")
    with Archive(tmp_path_factory.mktemp("store") / "sentences.db") as archive:
        archive.index([folder], language="ja", processes=1)
        yield archive


@pytest.mark.parametrize(("term", "written"), CASES)
def test_term_matches_its_other_notations_and_nothing_that_says_something_else(sentences, term, written):
    hits = list(sentences.search(term, recording=str(CASES.index((term, written)))))
    assert len(hits) == ((term, written) not in OTHER)
    if (term, written) not in OTHER + ONE_WAY:
        assert hits[0].score > 0.95


@pytest.mark.parametrize(
    ("term", "written"),
    [("公園", "講演"), ("日本", "2本"), ("元帥", "元師"), ("不偏不党", "普遍不党"), ("五平餅", "御幣餅")],
)
def test_other_kanji_of_the_same_sound_are_left_to_the_sound(term, written):
    assert Japanese().relation(term, Heard((), (written,), ())) is Relation.OPEN


@QUICK
@given(st.integers(0, 10**15), st.sampled_from(["", ".5", ".25"]))
def test_every_writing_of_a_number_reads_back(whole, fraction):
    for written in writings(f"{whole}{fraction}"):
        assert NUMBER.fullmatch(written)
        assert in_digits(written) == f"{whole}{fraction}"


@QUICK
@given(TRICKY, TRICKY)
def test_no_text_fails_and_none_is_other_than_itself(term, written):
    japanese = Japanese()
    japanese.pronounce(term, Lexicon())
    assert term not in japanese.notations(term)
    japanese.relation(term, Heard((written,), (written,), (written,)))
    assert japanese.relation(term, Heard((), (term,), ())) is not Relation.OTHER


@pytest.mark.parametrize(
    ("term", "heard", "is_left"), [("幸正", "構成", True), ("公園", "講演", False), ("齋藤", "斉藤", False)]
)
def test_only_a_far_commoner_ordinary_homophone_is_left_to_the_svm(term, heard, is_left):
    assert _outweighs((heard,), Query(term, Japanese(), ())) == is_left


@pytest.mark.parametrize(("term", "words"), [("支店", "し て ん"), ("指摘", "し て き"), ("風邪", "風")])
def test_other_words_of_the_same_sound_are_no_notation(term, words):
    assert Japanese().relation(term, Heard((), tuple(words.split()), ())) is Relation.OPEN
