// The floor for any tool on ts-morph: import it, parse the project and bind it.
import { Project } from "ts-morph";

new Project({ tsConfigFilePath: "tsconfig.json" }).getProgram().compilerObject.getTypeChecker();
