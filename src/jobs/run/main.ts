import { KINDS } from "../kinds.js";
import { serveTasks } from "./perform.js";

serveTasks((kind, input, context) => KINDS[kind].run(input, context));
