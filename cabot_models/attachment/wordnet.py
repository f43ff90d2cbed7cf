"""WordNet, read with nltk from wherever it is installed. Nothing is ever downloaded."""

import io
import warnings
from pathlib import Path
from typing import Any

from cabot_common.files import InputError

SYSTEM_FOLDERS = [Path("/usr/share/wordnet")]  # Debian's wordnet-base
FILES = ("index.noun", "data.noun", "noun.exc", "index.verb", "data.verb", "verb.exc")
LEXICOGRAPHERS_FILES = 45


class NotInstalledError(InputError):
    """nltk or WordNet is not on this machine."""


class WordNet:
    """The base forms and first senses of nouns and verbs."""

    def __init__(self, folder: Path | None = None) -> None:
        self._root = _installed() if folder is None else _checked(folder)
        try:
            self._reader = _reader(self._root)
        except ImportError:
            raise NotInstalledError('WordNet needs nltk: pip install ".[wordnet]"') from None
        except Exception as error:  # nltk's errors for a bad file have no one base class
            raise self._damaged(error) from error

    def look_up(self, word: str, part_of_speech: str) -> list[str]:
        """A word's base form, its first sense, and every hypernym of that; or nothing."""
        reader = self._reader
        try:
            with warnings.catch_warnings(action="error", category=UserWarning):
                forms = reader._morphy(word, part_of_speech)  # `morphy` gives only the first
                if not forms:
                    return []
                base = forms[0]
                if part_of_speech == "v" and len(forms) > 1:  # "saw" is mostly "see"
                    base = max(forms, key=lambda form: len(reader.lemmas(form, "v")))
                senses = reader.synsets(base, part_of_speech)[:1]
                for sense in senses:
                    above = sorted(sense.hypernyms() + sense.instance_hypernyms())
                    senses.extend(each for each in above if each not in senses)
                return [base, *(sense.name() for sense in senses)]
        except Exception as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self._root}: cannot be read as WordNet ({error}); use another copy")


def nltk_corpus(name: str) -> Any:
    """A pointer to one of NLTK's corpora, zipped or not; None if it or nltk is not installed."""
    try:
        import nltk.data
    except ImportError:
        return None
    for resource in (f"corpora/{name}", f"corpora/{name}.zip/{name}/"):
        try:
            return nltk.data.find(resource)
        except LookupError:
            continue
    return None


def _installed() -> Any:
    if (corpus := nltk_corpus("wordnet")) is not None:
        return corpus
    for folder in SYSTEM_FOLDERS:
        if (folder / FILES[0]).is_file():
            return _checked(folder)
    raise NotInstalledError(
        'WordNet was not found: pip install ".[wordnet]", and then either install Debian\'s '
        "wordnet-base, run python -m nltk.downloader wordnet, or give --wordnet DIR"
    )


def _checked(folder: Path) -> Path:
    """The folder that holds the files: this one, or where Princeton or NLTK put them within it."""
    if not folder.is_dir():
        raise InputError(f"--wordnet {folder}: there is no such folder")
    within = (folder / name for name in ("dict", "wordnet", "corpora/wordnet"))
    root = next((each for each in within if (each / FILES[0]).is_file()), folder)
    if missing := [name for name in FILES if not (root / name).is_file()]:
        raise InputError(f"--wordnet {folder}: is not WordNet's folder: it has no {missing[0]}")
    return root.resolve()


def _reader(root: Any) -> Any:
    import nltk.data
    from nltk.corpus.reader.wordnet import WordNetCorpusReader

    class NounsAndVerbs(WordNetCorpusReader):
        """Needs only `FILES`: Debian ships no `lexnames`, and the rest is slow to read."""

        def open(self, file: str) -> Any:
            if file in FILES:  # as plain text, which is read much faster than nltk's own stream
                with self.abspath(file).open() as stream:
                    return io.TextIOWrapper(io.BytesIO(stream.read()), "utf-8", newline="")
            count = LEXICOGRAPHERS_FILES if file == "lexnames" else 0
            return io.StringIO("".join(f"{number} unnamed 0\n" for number in range(count)))

        def map_wn(self, version: str = "wordnet") -> None:
            """Other languages are not used, so no other version need be matched."""

    if isinstance(root, Path):
        root = str(root)
        if root not in nltk.data.path:
            nltk.data.path.append(root)  # nltk reads only from the folders that are listed there
    with warnings.catch_warnings(action="ignore"):  # that there are no other languages
        return NounsAndVerbs(root, None)
