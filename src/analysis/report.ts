// One HTML page about a run, which needs no network.

import { createHash } from "node:crypto";
import { stringify } from "smol-toml";
import { unfinishedNote } from "../store/reader.ts";
import type { Store } from "../store/types.ts";
import { spaceAxes } from "./box.ts";
import type { Panel } from "./draw/figure.ts";
import { numeral } from "./draw/markup.ts";
import { renderSvg } from "./draw/render.ts";
import { spaceTimePanels } from "./panels/fields.ts";
import { conservationPanels } from "./panels/histories.ts";
import { energyAndBudget, type Highlights, highlights, statePanels } from "./panels/overview.ts";
import { SCRIPT, STYLE } from "./report_assets.ts";
import { spread } from "./selection.ts";

/** Keeps the page small enough to send by mail. */
const MOST_FRAMES = 41;

/** Markup that is safe to put in the page as it is. */
class Html {
  constructor(readonly text: string) {}
}

type Content = string | number | Html | Content[];

function escape(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(escape).join("");
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template in which every value is text unless it is `Html`. */
function safe(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((page, part, i) => page + escape(values[i - 1]) + part));
}

export async function reportPage(store: Store): Promise<string> {
  const { case: resolved, larmor_version, progress, status } = store.attributes;
  const { name, ...settings } = resolved;
  const shown = await highlights(store, store.times.length - 1);
  const diagrams = spaceAxes(store).length === 1 && store.times.length > 1
    ? await spaceTimePanels(store, { quantity: [...shown.fields, ...shown.moments.slice(0, 1)] })
    : [];
  const scriptHash = createHash("sha256").update(SCRIPT).digest("base64");
  const policy =
    `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'`;

  return safe`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,">
<title>${name} · Larmor report</title>
<style>${new Html(STYLE)}</style>
<h1>${name}</h1>
<p class="note">Larmor ${larmor_version} · ${status} at t = ${numeral(progress.time)} ·
${progress.step} steps · ${store.times.length} frames</p>
${warnings(store)}
<h2>Frames</h2>
${await frames(store, shown)}
<h2>Energies</h2>
${await picture(await energyAndBudget(store, {}))}
${diagrams.length > 0 ? [safe`<h2>Space and time</h2>`, await picture(diagrams)] : ""}
<h2>Conservation and resolution</h2>
${await picture(await conservationPanels(store, {}))}
<h2>Set-up</h2>
<table>${setUp(store).map(([what, value]) => safe`<tr><th>${what}<td>${value}`)}</table>
<details><summary>The case, with every default</summary><pre>${stringify(settings)}</pre></details>
<script>${new Html(SCRIPT)}</script>
</html>
`.text;
}

function warnings(store: Store): Content {
  const all = [unfinishedNote(store) ?? [], store.attributes.warnings].flat();
  if (all.length === 0) return safe`<p class="note">The run gave no warnings.</p>`;
  return safe`<h2>Warnings</h2><ul class="warnings">${all.map((text) => safe`<li>${text}`)}</ul>`;
}

function setUp(store: Store): [string, string][] {
  const { case: { domain, fields, method, species, time }, changes, errors } = store.attributes;
  const box = domain.length.map((side) => numeral(side)).join(" × ");
  const step = time.step === undefined ? `CFL ${time.cfl}` : `step ${time.step}`;
  return [
    ["Box", `${box}, in ${domain.cells.join(" × ")} cells`],
    ["Dimensions", `${domain.cells.length} in space, ${domain.velocity_dimensions} in velocity`],
    ["Fields", `${fields.model}, ${method.maxwell}, frequency ratio ${fields.frequency_ratio}`],
    ["Method", `${method.convection} convection of order ${method.space_order}`],
    ["Time", `to ${numeral(time.end)}, ${step}`],
    ...species.map(({ name, charge, mass, order, basis }): [string, string] => [
      `Species ${name}`,
      `charge ${numeral(charge)}, mass ${numeral(mass)}, order ${order}, ${basis} basis`,
    ]),
    ...changes.map(({ time, key, from, to }): [string, string] => [
      `Changed at t = ${numeral(time)}`,
      `${key}: from ${JSON.stringify(from)} to ${JSON.stringify(to)}`,
    ]),
    [
      "Largest errors",
      `mass ${numeral(errors.mass_error, 2)}, energy ${numeral(errors.energy_error, 2)}`,
    ],
  ];
}

async function picture(panels: Panel[]): Promise<Html> {
  if (panels.length === 0) return safe`<p class="note">Everything is uniform.</p>`;
  return new Html(await renderSvg({ panels, columns: 3 }, 1));
}

async function frames(store: Store, quantities: Highlights): Promise<Html> {
  const shown = spread(0, store.times.length, MOST_FRAMES);
  const templates: Html[] = [];
  for (const frame of shown) {
    const time = store.times[frame];
    const state = await picture(await statePanels(store, { time: [time] }, quantities));
    templates.push(safe`<template data-time="${numeral(time)}">${state}</template>\n`);
  }
  const last = shown.length - 1;
  return safe`<div class="controls">
<button id="play" type="button">Play</button>
<input id="slider" type="range" aria-label="Time" min="0" max="${last}" value="${last}">
<output id="time" for="slider"></output>
</div>
<div id="frame"></div>
<p class="note">Showing ${shown.length} of ${store.times.length} frames, each on its own scale.</p>
<noscript><p>The frames need JavaScript.</p></noscript>
${templates}`;
}
