// The report's style sheet and script. They are text here so that a bundle or package needs no more files.

export const STYLE = `
body { max-width: 1400px; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a; background: white;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; }
h2 { margin-top: 2rem; font-size: 1.2rem; border-bottom: 1px solid #ddd; }
.note { color: #555; margin: 0.3rem 0; }
.warnings { padding: 0.7rem 2rem; background: #fff6e0; border-left: 4px solid #e69f00; }
svg { display: block; max-width: 100%; height: auto; }
.controls { display: flex; gap: 1rem; align-items: center; margin-bottom: 0.5rem; }
.controls input { flex: 1; accent-color: #0072b2; }
.controls button { width: 5em; font: inherit; }
.controls output { min-width: 7em; font-variant-numeric: tabular-nums; }
th { padding-right: 2rem; text-align: left; vertical-align: top; }
summary { margin-top: 1rem; cursor: pointer; }
pre { padding: 1rem; background: #f5f5f5; overflow-x: auto; }
`;

export const SCRIPT = `
const [slider, play, time, frame] =
  ["slider", "play", "time", "frame"].map((id) => document.getElementById(id));
const templates = document.querySelectorAll("template");
let timer;

function show() {
  const template = templates[slider.valueAsNumber];
  frame.replaceChildren(template.content.cloneNode(true));
  time.textContent = "t = " + template.dataset.time;
}

function pause() {
  clearInterval(timer);
  timer = undefined;
  play.textContent = "Play";
}

play.addEventListener("click", () => {
  if (timer) return pause();
  play.textContent = "Pause";
  timer = setInterval(() => {
    slider.value = (slider.valueAsNumber + 1) % templates.length;
    show();
    if (slider.value === slider.max) pause();
  }, 200);
});
slider.addEventListener("input", () => {
  pause();
  show();
});
show();
`;
