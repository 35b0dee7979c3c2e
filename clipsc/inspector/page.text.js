// Text as elements. All that comes from the program goes in as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);
export const counted = (number) => number.toLocaleString("en");

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const TOKEN = /\s+|;.*|"(?:[^"\\]|\\[^])*"?|[()&|~]|[^\s"()&|~;]+/g;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const KEYWORD = new RegExp("^(def(rule|template|facts|global|function|module|class|instances|goal"
  + "|generic|method|message-handler)|declare|and|or|not|exists|forall|logical|test|object)$");
const LONGEST_COLOURED = 50_000; // characters

function colourOf(token, isHead) {
  if (token[0] === ";") return "comment";
  if (token[0] === '"') return "string";
  if (/^\$?\?/.test(token)) return "variable";
  if (NUMBER.test(token)) return "number";
  if (token === "=>" || token === "<-" || (isHead && KEYWORD.test(token))) return "keyword";
  return isHead && !"()".includes(token) ? "head" : "";
}

// CLIPS text in colours. Tokens with no space between them make a word, which moves to the next
// line whole: a browser would break it at any hyphen.
export function code(text, className = "") {
  const made = element("code", className);
  if (text.length > LONGEST_COLOURED) return element("code", className, text);
  let word = null, isHead = false;
  for (const [token] of text.matchAll(TOKEN)) {
    if (!token.trim()) {
      made.append(token);
      word = null;
      continue;
    }
    const colour = colourOf(token, isHead);
    word ??= made.appendChild(element("span", "word"));
    word.append(colour ? element("span", colour, token) : token);
    isHead = token === "(";
  }
  return made;
}

// The same for several lines. One that is too long goes on below its own indentation.
export function listing(text) {
  const made = element("pre", "source");
  let line = null;
  const begin = (indent) => {
    line = made.appendChild(element("code", "line", indent));
    const depth = indent.replaceAll("\t", "  ").length + 3;
    Object.assign(line.style, { paddingLeft: `${depth}ch`, textIndent: `-${depth}ch` });
  };
  begin("");
  for (const node of [...code(text).childNodes]) {
    const end = node.nodeType === Node.TEXT_NODE ? node.data.lastIndexOf("\n") + 1 : 0;
    line.append(end ? node.data.slice(0, end) : node);
    if (end) begin(node.data.slice(end));
  }
  return made;
}

// Prose that may quote names, which stay whole too.
export function prose(text) {
  const made = element("code", "text");
  for (const part of text.split(/(\s+)/)) {
    made.append(part.trim() ? element("span", "word", part) : part);
  }
  return made;
}
