// In the light DOM, where password managers look. No value is ever put into this markup.
export const MARKUP = `<dialog aria-labelledby="cs-title" aria-describedby="cs-summary"><form method="post">
<svg viewBox="0 0 24 24" aria-hidden="true"><path d="M12 3 5 6v5c0 5 3 8 7 10 4-2 7-5 7-10V6zM9 12l2 2 4-4"/></svg>
<h2 id="cs-title"></h2><p id="cs-account"></p><p id="cs-summary"></p>
<input id="cs-user" autocomplete="username" hidden>
<label id="cs-label" for="cs-input" hidden></label>
<input id="cs-input" required autocapitalize="off" spellcheck="false" aria-describedby="cs-hint cs-error" hidden>
<p id="cs-hint" role="status"></p><p id="cs-error" role="alert"></p><p id="cs-wait" role="timer"></p>
<div id="cs-buttons"><button id="cs-cancel" type="button"></button><button id="cs-confirm" disabled></button></div>
<div id="cs-other"></div></form></dialog>`;

/** @param {string} name @param {string} light @param {string} dark */
const colour = (name, light, dark) => `--${name}:var(--countersign-${name},light-dark(#${light},#${dark}));`;

export const CSS = `countersign-dialog{${colour("surface", "fff", "171b22")}${colour("text", "1b212b", "e9edf3")}
${colour("muted", "586374", "9da8b8")}${colour("border", "848e9c", "6b7686")}${colour("accent", "2457d6", "8fb0ff")}
${colour("danger", "b9232d", "ff9098")}--radius:var(--countersign-radius,8px);--tint:color-mix(in srgb,var(--text) 6%,var(--surface));
color-scheme:var(--countersign-color-scheme,light dark);
& :where(dialog,form,h2,p,label,input,button,div){all:revert;box-sizing:border-box}
& [hidden]{display:none}
& dialog{width:400px;max-width:calc(100vw - 24px);padding:28px;border:1px solid var(--tint);border-radius:calc(var(--radius)*2);
background:var(--surface);color:var(--text);font:15px/1.45 var(--countersign-font,system-ui,sans-serif);overflow-wrap:anywhere;box-shadow:0 20px 60px #0005}
& ::backdrop{background:#0b0e14a0}
& svg{display:block;box-sizing:border-box;width:48px;height:48px;margin:auto;padding:10px;border-radius:50%;background:var(--tint);fill:none;stroke:var(--accent);stroke-width:1.8;stroke-linejoin:round}
& h2{margin:12px 0 0;font-size:20px;font-weight:600;text-align:center}
& p{margin:8px 0 0;font-size:14px;color:var(--muted);&:empty{margin:0}}
& label{display:block;margin-bottom:6px;font-weight:600}
& input,& button{width:100%;padding:10px 12px;border:1px solid var(--border);border-radius:var(--radius);background:none;color:inherit;font:inherit}
& input{font-size:16px;&[aria-invalid=true]{border-color:var(--danger)}}
& button{font-weight:600;cursor:pointer;&:hover{background:var(--tint)}&:disabled,&[aria-disabled=true]{opacity:.55;cursor:default}}
& :is(input,button):focus-visible{outline:2px solid var(--accent);outline-offset:2px}
& #cs-account{margin:2px 0 0;text-align:center}
& #cs-summary{margin:18px 0;padding:12px 14px;border-radius:var(--radius);background:var(--tint);color:inherit;font-size:15px}
& #cs-error{color:var(--danger)}
& #cs-buttons{display:flex;gap:10px;margin-top:20px}
& #cs-confirm{border-color:var(--accent);background:var(--accent);color:var(--surface)}
& #cs-other:has(*){margin:14px 0 -10px}
& #cs-other button{padding:7px;border:0;color:var(--accent);font-size:14px;font-weight:500}}`;
