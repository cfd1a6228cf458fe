// One criterion through the tests, and putting it into the slope.

import { edit, file } from "../core/case.js";
import { declared, materialsOf, variantOf } from "../core/declarations.js";
import { toast } from "../core/dialogs.js";
import { button, byId, capitalised, facts, fill, html, labelled, note, select } from "../core/dom.js";
import { emit, on } from "../core/events.js";
import { typed } from "../core/quantities.js";
import { Lane } from "../core/server.js";
import { keepFill } from "../forms/additions.js";
import { freeName, replaced } from "../forms/changes.js";
import { offerExport } from "./exporting.js";

/** What else belongs to a material's strength. */
const BESIDE_CRITERION = [
  "residual",
  "damaged",
  "tensile_strength",
  "dilation_angle",
  "cohesion_gradient",
  "cohesion_datum",
];
const lane = new Lane();
/** What tests cannot tell. It stays from one criterion to the next. */
const given = {};
let material = null;

export function clearFit() {
  lane.cancel();
  material = null;
  fill(byId("plot"));
  fill(byId("fitted"));
  render();
}

function givenInput(key, label, placeholder, refit) {
  const onchange = ({ target }) => (
    (given[key] = target.value.trim() ? typed(target.value) : undefined),
    refit()
  );
  return labelled(label, html("input", { value: given[key], placeholder, onchange }));
}

export function showFit(source, criterion) {
  const takesGsi = "gsi" in declared.material.variants[criterion].keys;
  const [values, messages] = [html("div"), html("div", { "aria-live": "polite" })];
  const run = () => {
    byId("plot").classList.add("stale");
    material = null;
    lane.run(
      "fit",
      { source, criterion, given: takesGsi ? given : { unit_weight: given.unit_weight } },
      {
        fit: (fit) => {
          const meaning = fit.meaning.map((text) =>
            html("p", { class: "muted" }, text.replace(" (--gsi)", "")),
          );
          fill(values, facts(fit.parameters));
          fill(
            messages,
            meaning,
            fit.warnings.map((text) => note("warning", text)),
          );
          material = fit.material;
          render();
        },
        plot: ({ picture }) => {
          fill(
            byId("plot"),
            html("img", { src: picture, alt: `The tests, with the curves of ${criterion}` }),
          );
          byId("plot").classList.remove("stale");
        },
        error: ({ message }) => (fill(messages, note("error", capitalised(message))), render()),
      },
    );
  };
  fill(
    byId("fitted"),
    html("h2", {}, "Fitted material"),
    html("p", { class: "criterion" }, criterion),
    values,
    takesGsi && [
      givenInput("gsi", "GSI", "intact rock", run),
      givenInput("disturbance", "Disturbance", "0", run),
    ],
    givenInput("unit_weight", "Unit weight, kN/m³", "as in the slope", run),
    messages,
  );
  run();
}

/** The old strength goes whole. Weight, water and stiffness stay, unless the fit gives them. */
function merged(old) {
  const strength = [...Object.keys(variantOf(declared.material, old)?.keys ?? {}), ...BESIDE_CRITERION];
  const kept = Object.entries(old).filter(([key]) => !strength.includes(key) && !key.startsWith("joint_"));
  const rounded = JSON.parse(JSON.stringify(material), (_, value) =>
    typeof value === "number" ? Number(value.toPrecision(10)) : value,
  );
  return { ...Object.fromEntries(kept), ...rounded };
}

async function use(name) {
  const old = materialsOf(file.tables).find((each) => each.name === name);
  const path = old?.path ?? ["materials", freeName("fitted")];
  const values = merged(old?.values ?? {});
  if (
    !(await edit(
      old ? replaced(path, old.values, values) : [...keepFill(file.tables), { path, set: values }],
    ))
  )
    return;
  emit("screen", "slope");
  emit("reveal", path);
  const dropped = BESIDE_CRITERION.filter((key) => old && key in old.values);
  const notes = [
    !("gsi" in values) && "This is the strength of the specimens, not of a rock mass.",
    dropped.length && `It no longer has ${dropped.join(", ")}.`,
  ];
  if (notes.some(Boolean)) toast(notes.filter(Boolean).join(" "), { kind: notes[0] ? "warning" : "" });
}

/** A click that leaves one of the given keys starts a fit, and must wait for it. */
async function fittedMaterial() {
  await lane.done;
  return material;
}

let offered = null;

function render() {
  const hasFit = byId("fitted").hasChildNodes();
  const names = file.tables ? materialsOf(file.tables).map((each) => each.name) : [];
  if (offered === (offered = JSON.stringify([hasFit, names]))) return;
  const target = select(
    [...names.map((name) => [name, `in place of ${name}`]), ["", "as a new material"]],
    names[0],
  );
  const onclick = async () => (await fittedMaterial()) && use(target.value);
  fill(
    byId("use"),
    hasFit &&
      file.tables && [
        html("h2", {}, "In the slope"),
        labelled("Use it", target),
        button("Use in the slope", onclick, { class: "primary block" }),
      ],
  );
  offerExport(names, hasFit && fittedMaterial);
}

on("opened changed", render);
