// Keeps the page current. The server writes all of the HTML, and escapes what peers sent.
async function refresh() {
  const response = await fetch("/");
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const open of document.querySelectorAll("details[open]")) {
    fresh.getElementById(open.id)?.setAttribute("open", "");
  }
  document.title = fresh.title;
  document.querySelector("main").replaceWith(fresh.querySelector("main"));
}

// Replacing the page would undo a selection that is about to be copied.
const busy = () => document.hidden || !document.getSelection().isCollapsed;

async function follow() {
  const gone = document.getElementById("gone");
  try {
    if (!busy()) {
      await refresh();
      gone.hidden = true;
    }
  } catch {
    gone.hidden = false;
  }
  setTimeout(follow, 1000);
}

setTimeout(follow, 1000);
