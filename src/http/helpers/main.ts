import { serve } from "../../jobs/sandbox/serve.js";
import { type ApiCalls, type ChoreTask, doChore } from "./chores.js";

serve<ChoreTask, ApiCalls>(doChore);
