import { KINDS } from "../kinds.js";
import { serveTasks } from "./inside.js";

serveTasks((kind, input, context) => KINDS[kind].run(input, context));
