"""Rough pronunciations, for labelling speech in languages that the plugin has no rules for."""

import itertools
import re
import unicodedata

from pypinyin import Style, lazy_pinyin

import phones
from aligner import Sentence

# "pattern=phones", tried in order at each letter. "/" parts alternatives, between which the aligner chooses.
_FRONT = "(?=[eiéèêíì])"
_SHARED = (
    "[aáà]=a;[eéèê]=e/eh;[oóòô]=o/ao;[iíìy]=i;[uúùü]=u;h=;b+=b;[ck]+=k;d+=d;f+=f;g+=g;l+=l;m+=m;n+=n;p+=p;t+=t;v+=v;w=w"
)
_RULES = {
    "it": f"sci(?=[aou])=sh;sc{_FRONT}=sh;c+h=k;g+h=g;c+i(?=[aou])=ch;g+i(?=[aou])=jh;c+{_FRONT}=ch;g+{_FRONT}=jh;"
    "gli(?=[aeou])=l y;gl(?=i)=l y;gn=n y;c?qu=k w;i(?=[aeouèòù])=y/i;u(?=[aeioòè])=w/u;z+=t s/d z;ss=s;"
    f"(?<=[aeiou])s(?=[aeiou])=z/s;s(?=[bdglmnrv])=z;s=s;r+=dx;x=k s;j=y;{_SHARED}",
    "pt": f"ão=ah ww;ãe=ah yy;õe=o yy;[ãâ]=ah;õ=o;am$=ah ww;[eé]m$=e yy;a(?=[mn])=ah;ch=sh;lh=l y;nh=n y/y;qu{_FRONT}=k;"
    f"gu{_FRONT}=g;qu=k w;s?c{_FRONT}=s;g{_FRONT}=zh;j=zh;ç=s;ss=s;(?<=[aeiouáéíóúê])s(?=[aeiouáéíóúã])=z;[sz]$=s/sh;"
    "s=s;z=z;x=sh/s/z;rr=hh/x;^r=hh/x;r$=dx/hh/;r=dx;t(?=i|es?$)=ch/t;d(?=i|es?$)=jh/d;e(?=s?$)=i;o(?=s?$)=u;"
    "(?<=.)a(?=s?$)=ah/a;(?<=[aeou])i(?![mnrz])=yy;(?<=[aeio])u=ww;l(?![aeiouáéíóúâêôã])=ww;m$=ng;"
    f"{_SHARED}",
    "zh": "zh=jh;ch=ch;sh=sh;(?<=[zcs])i=ih;(?<=[hr])i=er;(?<=[jqx])uan=ue eh n;(?<=[jqx])ue=ue eh;(?<=[jqx])u=ue;"
    "^yuan=ue eh n;^yue=ue eh;^yu=y ue;^yan$=y eh n;^ye=y eh;ve=ue eh;v=ue;ian$=y eh n;ie=y eh;iu=y o ww;ui=w e yy;"
    "un=w ah n;i(?=[ao])=y;u(?=[ao])=w;(?<=[bpmf])o$=w ao;ai=a yy;ei=e yy;ao=a ww;ou=o ww;ong=uh ng;er=er;ng$=ng;"
    f"e=ah;o=ao;j=jh;q=ch;x=sh;z=d z;c=t s;s=s;r=r/zh;h=x/hh;y=y;{_SHARED}",
}
LANGUAGES = list(_RULES)
MOST_WAYS = 16


def _ways(word: str, language: str) -> list[list[int]]:
    """Empty if a letter has no rule."""
    rules = [rule.rsplit("=", 1) for rule in _RULES[language].split(";")]
    parts, at = [], 0
    while at < len(word):
        found = next(((hit, said) for pattern, said in rules if (hit := re.compile(pattern).match(word, at))), None)
        if found is None:
            return []
        parts.append([[phones.INDEX[name] for name in way.split()] for way in found[1].split("/")])
        at = found[0].end()
    ways = itertools.islice(itertools.product(*parts), MOST_WAYS)
    return [way for choice in ways if (way := list(itertools.chain(*choice)))]


def sentence(text: str, language: str) -> Sentence:
    """Empty if a word cannot be read."""
    words = re.findall(r"\w+", unicodedata.normalize("NFC", text.lower()))
    if language == "zh":
        if not all("\u4e00" <= character <= "\u9fff" for word in words for character in word):
            return []
        words = [syllable for word in words for syllable in lazy_pinyin(word, Style.NORMAL)]
    spelt = [_ways(word, language) for word in words]
    return spelt if all(spelt) else []
