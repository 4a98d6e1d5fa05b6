// The page's data, and its text in the page's language: the twins of language.py and wording.py.
const ATLAS = JSON.parse(document.getElementById("data").textContent);
const TEXTS = new Map(Object.entries(ATLAS.language.texts));
const GAP = /(\{\w+[^}]*\})/;
document.documentElement.lang = ATLAS.language.name;

// A gap may hold an element, such as a link. The result is then a list of children, not a string.
function filledIn(text, gaps) {
  const parts = text.split(GAP).map((part, i) => {
    if (i % 2 === 0) return part;
    const value = gaps[part.match(/\w+/)[0]];
    return part.includes(":,") ? value.toLocaleString("en") : value;
  });
  return parts.some((part) => part instanceof Node) ? parts : parts.join("");
}

function say(text, gaps = {}) {
  return filledIn(TEXTS.get(text)?.[0] ?? text, gaps);
}

function sayCount(one, many, n, gaps = {}) {
  const form = ATLAS.language.forms[n < 200 ? n : 100 + (n % 100)];
  return filledIn(TEXTS.get(one)?.[form] ?? (n === 1 ? one : many), { n, ...gaps });
}

// Babel finds no call that stands inside another, or inside a template string.
const COMMA = say(", ");

// A cell of the result tables, such as a variable, a unit or a verdict.
const word = (cell) => ATLAS.cellWords[cell] ?? cell;

// Whole sentences as the children of a paragraph. What is empty or false is left out.
function sentences(...parts) {
  const space = ATLAS.language.name.startsWith("zh") ? "" : " ";
  return parts.filter(Boolean).flatMap((part, i) => (i ? [space, part] : [part]));
}
