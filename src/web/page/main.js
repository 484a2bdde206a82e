import { setUpKey } from "./api.js";
import { showJob } from "./job.js";
import { setUpRecent, showRecent } from "./recent.js";
import { resumeStart, setUpStart } from "./start.js";

function show() {
  showRecent();
  showJob(showRecent);
}

setUpStart();
setUpRecent();
setUpKey(() => {
  show();
  resumeStart();
});
addEventListener("hashchange", show);
show();
