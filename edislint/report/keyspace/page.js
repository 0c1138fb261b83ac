"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, root) => [...root.querySelectorAll(selector)];
const textOf = (nodes) => nodes.map((node) => node.textContent).join("\n").toLowerCase();

const [tree, query, type, inCalls] = ["tree", "query", "type", "in-calls"].map(byId);
const folds = all("details", tree);
const isPrefix = (fold) => fold.matches(".prefix");
const MOST_UNFOLDED = 3; // matches that are shown with their calls
const MOST_MARKED = 300;

// Searching

let families = null; // indexed at the first search
let openBeforeSearch = null; // null unless a search is on

function indexed(fold) {
  const name = fold.querySelector(".key");
  return {
    fold,
    name,
    pieces: fixedPieces(name.textContent.toLowerCase()),
    types: all("summary [data-type]", fold).map((badge) => badge.dataset.type),
    words: textOf([name, ...all(".field", fold)]),
    calls: textOf(all(".call", fold)),
  };
}

/** The text between a template's holes. */
function fixedPieces(template) {
  const pieces = [""];
  for (const [token, hole] of template.matchAll(/\{\{|\}\}|(\{[^{}]*\})|[^{}]+|./gs)) {
    if (hole) pieces.push("");
    else pieces[pieces.length - 1] += token === "{{" || token === "}}" ? token[0] : token;
  }
  return pieces;
}

/** Where the pieces end if they occur in the text in order, or -1. */
function endOfPieces(text, pieces, start = 0) {
  for (const piece of pieces) {
    const at = text.indexOf(piece, start);
    if (at < 0) return -1;
    start = at + piece.length;
  }
  return start;
}

function isKeyOf(key, pieces) {
  if (pieces.length === 1) return key === pieces[0];
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!key.startsWith(first) || !key.endsWith(last)) return false;
  const end = endOfPieces(key, pieces.slice(1, -1), first.length);
  return end >= 0 && end <= key.length - last.length;
}

/** Those with every word of the query; if there are none, those that it is a key of. */
function matching(text, globs) {
  families ??= all(".family", tree).map(indexed);
  const ofType = families.filter((family) => !type.value || family.types.includes(type.value));
  const found = ofType.filter((family) => {
    const haystack = inCalls.checked ? `${family.words}\n${family.calls}` : family.words;
    return globs.every((pieces) => endOfPieces(haystack, pieces) >= 0);
  });
  return found.length ? found : ofType.filter((family) => isKeyOf(text, family.pieces));
}

function search() {
  const text = query.value.trim().toLowerCase();
  const globs = text.split(/\s+/).map((word) => word.split("*").filter(Boolean));
  const isSearching = Boolean(text || type.value);
  document.body.classList.toggle("searching", isSearching);
  if (isSearching) showOnly(matching(text, globs), globs.flat());
  else showAll();
}

/** As a flat list: the style hides the rows of the prefixes, which stay open. */
function showOnly(found, words) {
  openBeforeSearch ??= new Set(folds.filter((fold) => fold.open));
  const kept = new Set(found.flatMap((family) => [...foldsAround(family.fold)]));
  for (const fold of folds) {
    fold.hidden = !kept.has(fold);
    fold.open = !fold.hidden && (isPrefix(fold) || found.length <= MOST_UNFOLDED);
  }
  const [some, every] = [found, families].map((list) => list.length.toLocaleString("en"));
  byId("found").textContent = found.length ? `${some} of ${every}` : "none found";
  mark(found.slice(0, MOST_MARKED).flatMap((family) => occurrences(family.name, words)));
  if (byId("keys").getBoundingClientRect().top < 0) byId("keys").scrollIntoView();
}

function showAll() {
  if (!openBeforeSearch) return;
  for (const fold of folds) {
    fold.hidden = false;
    fold.open = openBeforeSearch.has(fold);
  }
  openBeforeSearch = null;
  byId("found").textContent = "";
  mark([]);
}

function clearSearch() {
  query.value = type.value = "";
  search();
}

/** The fold itself, and those that hold it. */
function* foldsAround(fold) {
  for (; fold; fold = fold.parentElement.closest("details")) yield fold;
}

function occurrences(name, words) {
  const text = name.textContent.toLowerCase();
  if (text.length !== name.textContent.length) return []; // lower case has moved the offsets
  return words.filter((word) => text.includes(word)).map((word) => {
    const [range, start] = [new Range(), text.indexOf(word)];
    range.setStart(...pointAt(name, start));
    range.setEnd(...pointAt(name, start + word.length));
    return range;
  });
}

function pointAt(element, offset) {
  const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  while (texts.nextNode().length < offset) offset -= texts.currentNode.length;
  return [texts.currentNode, offset];
}

function mark(ranges) {
  CSS.highlights?.set("found", new Highlight(...ranges));
}

// Moving about

function reveal(hash) {
  const target = byId(hash.slice(1));
  if (!target?.matches("#tree details")) return;
  if (target.hidden || isPrefix(target)) clearSearch();
  for (const fold of foldsAround(target)) fold.open = true;
  target.scrollIntoView();
  focusOn(target);
}

/** The match that has the focus keeps it, in its place in the tree. */
function leaveSearch() {
  const current = document.activeElement.closest("#tree details");
  clearSearch();
  if (current) reveal(`#${current.id}`);
}

const focusOn = (fold) => fold?.firstElementChild.focus();

const rows = () => (openBeforeSearch ? folds.filter((fold) => !isPrefix(fold)) : folds);

function shownFolds() {
  const isShown = (fold) => !fold.hidden && !fold.parentElement.closest("details:not([open])");
  return rows().filter(isShown);
}

function focusOnQuery() {
  query.focus();
  query.select();
}

function step(fold, by) {
  const shown = shownFolds();
  const index = shown.indexOf(fold) + by;
  if (index < 0) query.focus();
  else focusOn(shown[index]);
}

const TREE_KEYS = {
  ArrowDown: (fold) => step(fold, 1),
  ArrowUp: (fold) => step(fold, -1),
  ArrowRight: (fold) => (fold.open ? step(fold, 1) : (fold.open = true)),
  ArrowLeft: (fold) =>
    fold.open ? (fold.open = false) : focusOn(fold.parentElement.closest("details")),
  Home: () => focusOn(shownFolds()[0]),
  End: () => focusOn(shownFolds().at(-1)),
};

function actionFor({ key, target }) {
  if (key === "Escape" && openBeforeSearch) return leaveSearch;
  if (target === query) return ["ArrowDown", "Enter"].includes(key) && TREE_KEYS.Home;
  if (key === "/") return focusOnQuery;
  return target.matches("#tree summary") && TREE_KEYS[key];
}

document.addEventListener("keydown", (event) => {
  const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.isComposing);
  const action = isPlain && actionFor(event);
  if (!action) return;
  event.preventDefault();
  action(event.target.parentElement);
});

// A link to the entry that the address already names changes no hash.
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
window.addEventListener("hashchange", () => reveal(location.hash));
byId("tools").addEventListener("input", search);
byId("unfold").addEventListener("click", () => rows().forEach((fold) => (fold.open = true)));
byId("fold").addEventListener("click", () => rows().forEach((fold) => (fold.open = false)));
byId("tools").hidden = byId("shortcuts").hidden = false;
reveal(location.hash);
