from benchmarks.audio.subword_task import RARE, task

HEARD = "THE CAPTAIN SAW A MERCHANT ON THE QUAY THAT DAY"


def test_text_holds_neither_an_unknown_term_nor_a_quotation(tmp_path):
    files = {
        "en/utterances.tsv": f"file\tspeaker\tseconds\ttext\nlibrispeech-test-other/a\tls1\t3\t{HEARD}\n",
        "corpora/brown/ca01": "The/at captain/nn came/vbd ./.\n" * (RARE + 1),
        "corpora/gutenberg/tale.txt": "A merchant came. Two merchants left! The merchant's ship sank. "
        "Mr. Hale stayed. In 1815 he left. ",
    }
    files["en/utterances.tsv"] += "librispeech-test-other/b\tls1\t3\tIT IS A DAY TO GO OUT\n"
    files["corpora/gutenberg/tale.txt"] += "Yes, it is a day to go out. It is a day. "
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    sentences, splits = task(tmp_path, tmp_path)
    assert (splits["test"].known, splits["test"].unknown) == (["captain"], ["merchant"])
    assert set(sentences) == {"the captain came", "mister hale stayed", "it is a day"}
