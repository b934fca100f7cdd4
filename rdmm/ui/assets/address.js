// Keeps the address bar at the link to what is on screen. See shell/address.py.

const STREAMLITS_OWN = ["embed", "embed_options"];

// A classroom's server is often plain HTTP, where Streamlit's button has no clipboard to write to.
function copyWithoutClipboard({ target }) {
  const code = target.closest?.(".st-key-link_box [data-testid=stCode]")?.querySelector("code");
  if (!code || navigator.clipboard) return;
  getSelection().selectAllChildren(code);
  document.execCommand("copy");
}
document.addEventListener("click", copyWithoutClipboard, true);

export default function ({ data, setTriggerValue }) {
  // Only the first drawing of a page that was not reloaded comes from opening a link.
  const isOpened = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  if (data.asks && isOpened && !window.rdmmHasDrawn) setTriggerValue("opened", true);
  window.rdmmHasDrawn = true;

  const write = () => {
    const url = new URL(location.href);
    const kept = [...url.searchParams].filter(([name]) => STREAMLITS_OWN.includes(name));
    url.search = new URLSearchParams([...new URLSearchParams(data.query), ...kept]);
    if (url.href !== location.href) history.replaceState(history.state, "", url);
  };
  // Streamlit empties the query at a change of page, which need not change this script's data.
  clearInterval(window.rdmmAddressTimer);
  window.rdmmAddressTimer = setInterval(write, 500);
  write();
}
