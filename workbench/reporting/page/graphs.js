// Showing graphs in PENMAN notation. A parse comes with the roles of its wrong triples.
const UNIT = "triple";

function drawBoth(sentence) {
  for (const [id, text] of [["gold", sentence.gold], ["parse", parseOf(sentence).codes]]) {
    byId(id).replaceChildren();
    element(byId(id), "pre", {}, text);
  }
}

const wrongLabels = (sentence) => parseOf(sentence).missing.map((role) => data.labels[role]);
const allLabels = () => [...data.labels];
