import struct
from dataclasses import replace

import numpy as np
import pytest

import atros
from atros.acoustic.hmms import Position
from atros.features.frontend import FrontEnd
from atros.formats.htk.mlf import read_mlf
from atros.formats.htk.model import read_htk_model, write_htk_model

CONFIG = "TARGETKIND = MFCC_0\nSOURCERATE = 625\nTARGETRATE = 100000\nNUMCEPS = 1\n"
MACROS = """~o <VecSize> 2 <MFCC_0>
~v "v" <Variance> 2 1.0 2.0
~t "one" <TransP> 3 0 1 0  0 0.75 0.25  0 0 0
~s "quiet" <Mean> 2 0 0 ~v "v"
"""
HMMS = """~h "sil" <BeginHMM> <NumStates> 4 <State> 2 ~s "quiet" <State> 3 <NumMixes> 3
<Mixture> 1 0.25 <Mean> 2 1 1 ~v "v" <GConst> 3.5
<Mixture> 3 0.75 <Mean> 2 2 2 <Variance> 2 3 4
<TransP> 4 0 1 0 0  0 0.5 0.25 0.25  0 0.25 0.25 0.5  0 0 0 0 <EndHMM>
~h "sp" <BeginHMM> <NumStates> 3 <State> 2 ~s "quiet" <TransP> 3 0 0.5 0.5 0 0.5 0.5 0 0 0 <EndHMM>
"""
WORD_INTERNAL = {"a": 10, "b": 20, "a+b": 11, "a-b": 21, "b-a+b": 12}
CROSS_WORD = {"a": 10, "b": 20, "sil-a+b": 11, "a-b+sil": 21}


def hmm(name, state):
    return f'~h "{name}" <BeginHMM> <NumStates> 3 <State> 2 {state} ~t "one" <EndHMM>\n'


@pytest.fixture
def folder(tmp_path):
    def make(means=WORD_INTERNAL, **changes):
        phones = "".join(hmm(name, f'<Mean> 2 {mean} 0 ~v "v"') for name, mean in means.items())
        files = {"macros": MACROS, "hmmdefs": HMMS + phones, "config": CONFIG, "list": "\n".join([*means, "sil", "sp"])}
        (tmp_path / "in/hmm9").mkdir(parents=True, exist_ok=True)
        for name, content in (files | {"dict": "AB [ab] 0.5 a b sp\nCOUGH [] b\nSTART [] sil\n"} | changes).items():
            if content is not None:
                (tmp_path / "in/hmm9" / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "in/hmm9"

    return make


def mean_of(model, position, left, phone, right):
    hmms = model.hmms
    left, phone, right = map(hmms.phones.index, (left, phone, right))
    senone = hmms.senones[hmms.hmm_of[position, phone, hmms.context_of[left], hmms.context_of[right]], 0]
    return model.mixtures.means[model.mixtures.codebook_of[senone], 0, 0]


def in_every_context(model):
    """What a model means, whatever its numbering."""
    hmms, mixtures = model.hmms, model.mixtures
    hmm = hmms.hmm_of[:, :, hmms.context_of][..., hmms.context_of]
    senones = hmms.senones[hmm]
    books = mixtures.codebook_of[senones]
    return (
        hmms.transitions[hmms.topology_of[hmm]],
        mixtures.weights[senones],
        mixtures.means[books],
        mixtures.variances[books],
    )


def assert_survives_writing(model, folder, binary):
    write_htk_model(model, folder, binary=binary)
    again = read_htk_model(folder)
    for theirs, ours in zip(in_every_context(again), in_every_context(model), strict=True):
        np.testing.assert_allclose(theirs, ours, atol=1e-6)
    assert again.mixtures.means.shape == model.mixtures.means.shape
    assert again.lexicon["ab"] == model.lexicon["ab"]
    assert again.fillers.words == model.fillers.words
    return again


def test_hmms_of_different_lengths_tees_and_mixtures(folder):
    _, hmms, mixtures, lexicon, fillers = read_htk_model(folder())
    silence, pause = (hmms.base_hmm[hmms.phones.index(name)] for name in ("sil", "sp"))
    chances = np.exp(hmms.transitions[hmms.topology_of[[silence, pause]]])
    np.testing.assert_allclose(chances[0], [[1, 0, 0], [0.5, 0.25, 0.25], [0.25, 0.25, 0.5]], atol=1e-6)
    np.testing.assert_allclose(chances[1], [[0.5, 0, 0.5], [0.5, 0, 0.5], [0, 0, 0]], atol=1e-6)
    assert hmms.senones[silence, 0] == hmms.senones[pause, 0]
    assert mixtures.weights[hmms.senones[silence], 0].tolist() == [[1, 0], [0.25, 0.75]]
    assert lexicon["ab"] == [(("a", "b"), pytest.approx(np.log(0.5)))]
    assert fillers.words == ("cough",)


def test_word_internal_triphones_ignore_other_words(folder):
    model = read_htk_model(folder(list="a\nb\na+b\na-b\nb-a+b\nb-b+a a-b\nsil\nsp"))
    assert [mean_of(model, position, "b", "a", "b") for position in Position] == [12, 11, 10, 10]
    assert mean_of(model, Position.INTERNAL, "b", "b", "a") == 21


def test_cross_word_triphones_hold_at_every_position(folder):
    model = read_htk_model(folder(CROSS_WORD))
    assert [mean_of(model, position, "sp", "a", "b") for position in Position] == [11] * 4
    assert mean_of(model, Position.BEGIN, "b", "a", "b") == 10


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("means", [{"a": 1, "b": 2}, WORD_INTERNAL, CROSS_WORD])
def test_a_model_survives_writing(folder, tmp_path, means, binary):
    assert_survives_writing(read_htk_model(folder(means)), tmp_path / "out", binary)


@pytest.mark.parametrize("binary", [False, True])
def test_tied_mixtures_in_streams_share_a_codebook(folder, tmp_path, binary):
    macros = '~o <StreamInfo> 2 2 2 <MFCC_D> ~t "one" <TransP> 3 0 1 0 0 .5 .5 0 0 0\n'
    macros += "".join(f'~m "{s}{n}" <Mean> 2 {n} {n} <Variance> 2 1 1\n' for s in "xy" for n in (1, 2, 3))
    state = '<NumMixes> 3 3 <Stream> 1 <TMix> x 0.25*2 0.5 <Stream> 2 :\x10"y"WEIGHTS'
    hmms = "".join(hmm(name, state) for name in ("a", "b", "sil")).encode()
    hmms = hmms.replace(b'"y"WEIGHTS', b'"y"' + struct.pack(">fBf", 0.125 - 2, 2, 0.75))
    model = read_htk_model(folder(macros=macros, hmmdefs=hmms, list=None, config=CONFIG + "NUMCEPS = 2"))
    assert model.mixtures.means.shape == (1, 3, 4)
    assert model.mixtures.weights[0].tolist() == [[0.25, 0.25, 0.5], [0.125, 0.125, 0.75]]
    assert_survives_writing(model, tmp_path / "out", binary)


def test_a_last_stream_of_energies_gathers_them(folder):
    macros = '~o <StreamInfo> 3 1 1 2 <MFCC_E_D> ~t "one" <TransP> 3 0 1 0 0 .5 .5 0 0 0'
    state = "".join(f"<Stream> {s} <Mean> {n}{' 0' * n} <Variance> {n}{' 1' * n}" for s, n in enumerate([1, 1, 2], 1))
    model = read_htk_model(folder(macros=macros, hmmdefs="".join(hmm(n, state) for n in ("a", "b", "sil")), list=None))
    assert model.front_end.transform.argmax(axis=1).tolist() == [0, 2, 1, 3]


def test_features_that_hcopy_cannot_make_are_of_the_kind_user(folder, tmp_path):
    model = read_htk_model(folder())._replace(front_end=FrontEnd(cepstra=2, derivatives=0, bands=17))
    assert assert_survives_writing(model, tmp_path / "out", False).front_end.bands == 17
    assert "<USER>" in (tmp_path / "out/hmmdefs").read_text()


def test_triphones_that_depend_on_position_are_refused(folder, tmp_path):
    model = read_htk_model(folder(CROSS_WORD))
    table = model.hmms.hmm_of.copy()
    table[Position.END, 0] = table[0, 1, 0, 0]
    with pytest.raises(atros.AtrosError, match="place in the word"):
        write_htk_model(model._replace(hmms=replace(model.hmms, hmm_of=table)), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"macros": MACROS.partition("\n")[2]}, "macros:3: the vector size is not known"),
        ({"hmmdefs": None}, "no file here defines an HMM"),
        ({"hmmdefs": HMMS[:-10]}, "hmmdefs:5: the file stops"),
        ({"hmmdefs": HMMS.replace("3 4", "3 x")}, "hmmdefs:3: expected 2 numbers"),
        ({"hmmdefs": HMMS.replace("3 4", "3 0")}, "hmmdefs:3: a variance"),
        ({"hmmdefs": HMMS.replace("quiet", "loud")}, '~s "loud" is not defined'),
        ({"macros": MACROS.replace("<MFCC_0>", "<FullC>")}, "macros:1: <FULLC> is not supported"),
        ({"copy": HMMS}, "defined twice"),
        ({"config": None}, "no HTK configuration"),
        ({"config": CONFIG + "NUMCEPS = 12"}, "gives 13 features and the HMMs take 2"),
        ({"other": CONFIG + "NUMCEPS = 3"}, "other: NUMCEPS is 3 here and 1 in config"),
        ({"list": "a\nb\nb+a a", "other": "a\nb\nb+a b"}, "list and other fit equally"),
        ({"dict": "AB a b\nBA b a\nBOB b o b\nO o\nOB o b\n"}, "dict:3: the model has no phone 'o'"),
    ],
)
def test_what_is_wrong_is_named(folder, changes, message):
    with pytest.raises(atros.AtrosError, match=message):
        atros.Model.load(folder(**changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dict": None}, "no dictionary"),
        ({"other": "BA b a sp"}, "dict and other differ"),
        ({"list": None}, "no HMM list"),
        ({"config": CONFIG.replace("SOURCERATE = 625", "")}, "16 kHz"),
    ],
)
def test_what_is_guessed_or_left_out_is_said(folder, changes, message):
    with pytest.warns(atros.AtrosWarning, match=message):
        atros.Model.load(folder(**changes))


def test_an_htk_dictionary_serves_as_the_lexicon(folder, tmp_path):
    (tmp_path / "more").write_text("BA [ba] b+a b-a sp\n")
    assert atros.Model.load(folder(), tmp_path / "more").lexicon["ba"] == [(("b", "a"), 0)]


@pytest.mark.filterwarnings("ignore:.*16 kHz")
def test_the_pizza_orders_get_htks_answers(shared):
    pizza = shared / "formats/htk_mmf/pizza"
    recognizer = atros.Recognizer(pizza / "wdnet", pizza / "tied")
    answers = {utterance.id: utterance.text for utterance in read_mlf(pizza / "recout.mlf")}
    assert len(answers) == 30
    assert {name: recognizer.decode(pizza / f"test/{name}.wav").text.upper() for name in answers} == answers


@pytest.mark.filterwarnings("ignore:.*16 kHz")
def test_htks_binary_and_text_files_tie_alike(shared):
    binary, text = (
        read_htk_model(shared / "formats/htk_mmf/learn-htk" / name) for name in ("binary_tied", "text_tied")
    )
    assert binary.front_end.dimension == 25
    np.testing.assert_array_equal(binary.hmms.senones[binary.hmms.hmm_of], text.hmms.senones[text.hmms.hmm_of])
    assert np.corrcoef(binary.mixtures.means.ravel(), text.mixtures.means.ravel())[0, 1] > 0.9  # two rounds apart
