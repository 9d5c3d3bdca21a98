// In the light DOM, where password managers look. No value is ever put into this markup.
export const MARKUP = `<dialog aria-labelledby="cs-title" aria-describedby="cs-summary"><form method="post">
<svg viewBox="0 0 24 24" aria-hidden="true"><path d="M12 2.5 5 5.5v5c0 5 3 8.5 7 10.5 4-2 7-5.5 7-10.5v-5zM9 11.5l2 2 4-4"/></svg>
<h2 id="cs-title" tabindex="-1" autofocus></h2><p id="cs-account"></p><p id="cs-summary"></p>
<input id="cs-user" name="username" autocomplete="username" hidden>
<label id="cs-label" for="cs-input" hidden></label>
<input id="cs-input" required autocapitalize="off" spellcheck="false" aria-describedby="cs-hint cs-alert" hidden disabled>
<p id="cs-hint" role="status"></p>
<p id="cs-alert" role="alert"><span id="cs-error"></span> <span id="cs-wait" role="timer" aria-live="off"></span></p>
<div id="cs-buttons"><button id="cs-cancel" type="button"></button><button id="cs-confirm"></button></div>
<div id="cs-others" role="group" aria-labelledby="cs-trouble"><p id="cs-trouble"></p><div id="cs-links"></div></div>
</form></dialog>`;

/** @param {string} name @param {string} light @param {string} dark */
const colour = (name, light, dark) => `--${name}:var(--countersign-${name},light-dark(#${light},#${dark}));`;

// `:not(#_)` outweighs the page's rules for its own buttons and fields.
export const CSS = `countersign-dialog:not(#_){
${colour("surface", "fff", "171b22")}${colour("text", "1b212b", "e9edf3")}${colour("muted", "586374", "9da8b8")}
${colour("border", "848e9c", "6b7686")}${colour("accent", "2457d6", "8fb0ff")}${colour("danger", "b9232d", "ff9098")}
--radius:var(--countersign-radius,8px);
--tint:color-mix(in srgb,var(--text) 5%,var(--surface));
--line:color-mix(in srgb,var(--text) 14%,var(--surface));
display:contents;color-scheme:var(--countersign-color-scheme,light dark);
& :where(:not(path)){all:revert;box-sizing:border-box}
& dialog{width:400px;max-width:calc(100vw - 24px);padding:28px min(28px,6vw);border:1px solid var(--line);
  border-radius:calc(var(--radius)*2);background:var(--surface);color:var(--text);box-shadow:0 20px 60px #0005;
  font:15px/1.45 var(--countersign-font,system-ui,sans-serif);text-align:start;overflow-wrap:anywhere;pointer-events:auto}
& ::backdrop{background:#0b0e14a0}
& svg{display:block;width:52px;height:52px;margin:auto;padding:11px;border-radius:50%;fill:none;stroke:var(--accent);
  background:color-mix(in srgb,var(--accent) 12%,var(--surface));stroke-width:1.7;stroke-linejoin:round;stroke-linecap:round}
& h2{margin:12px 0 0;outline:0;font-size:20px;font-weight:600;text-align:center}
& p{margin:8px 0 0;font-size:14px;color:var(--muted);&:empty{margin:0}}
& label{display:block;margin-bottom:6px;font-size:14px;font-weight:600}
& input,& button{width:100%;padding:9px 12px;border:1px solid var(--border);border-radius:var(--radius);
  background:none;color:inherit;font:inherit;&:focus-visible{outline:2px solid var(--accent);outline-offset:2px}}
& input{font-size:16px;&:focus-visible{outline-offset:-1px}
  &[inputmode=numeric]{letter-spacing:.3em;text-align:center}
  &[aria-invalid=true]{border-color:var(--danger);outline-color:var(--danger)}}
& button{font-weight:600;cursor:pointer;&:hover{background:var(--tint)}
  &:disabled,&[aria-disabled=true]{opacity:.5;cursor:default}}
& #cs-account{margin:2px 0 0;text-align:center}
& #cs-summary{margin:18px 0;padding:12px 14px;border:1px solid var(--line);border-radius:var(--radius);
  background:var(--tint);color:inherit;font-size:15px;text-align:center}
& #cs-alert{margin:0;color:var(--danger);font-variant-numeric:tabular-nums;
  &:has(:not(:empty)){margin-top:12px;padding:9px 12px;border-radius:var(--radius);
    background:color-mix(in srgb,var(--danger) 9%,var(--surface))}}
& #cs-wait:not(:empty){display:inline-block}
& #cs-input[hidden]~p{text-align:center}
& #cs-buttons{display:flex;gap:10px;margin-top:20px}
& #cs-confirm{border-color:var(--accent);background:var(--accent);color:var(--surface);&:enabled:hover{filter:brightness(1.1)}}
& #cs-others{margin:22px 0 -10px;padding-top:6px;border-top:1px solid var(--line);text-align:center;
  &:not(:has(button)){display:none}
  & button{padding:6px;border:0;color:var(--accent);font-size:14px;font-weight:500;&:hover{background:none;text-decoration:underline}}}
& [hidden]{display:none}}`;
