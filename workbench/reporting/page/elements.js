"use strict";
// Users' text reaches the page only through textContent. page_parts.py describes the data.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const SIGNS = { missing: "−", extra: "+", crossing: "×" };

function element(parent, name, attributes = {}, text = "") {
  const namespace = name === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = document.createElementNS(namespace, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "bold 13px system-ui, sans-serif";
const widthOf = (text) => ruler.measureText(text).width;

function parseOf(sentence, system = byId("system").value) {
  const [codes, missing, errors] = sentence.parses[sentence.of[system]];
  return { codes, missing, errors, wrong: errors.reduce((sum, error) => sum + error[1], 0) };
}
