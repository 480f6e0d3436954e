// What an identification found, as the command prints it and the report draws it.

export interface Estimate {
  name: string;
  value: number;
  /** The 95 % confidence interval. */
  low: number;
  high: number;
  /** Half the interval, as a share of the value or of the parameter's span: the key of the ranking. */
  uncertainty: number;
  determined: "well" | "weakly" | "not";
  at_bound: boolean;
  /** The parameter that can best stand in for this one, if any nearly can. */
  confounded_with?: string;
}

export interface Score {
  file: string;
  role: "fit" | "validate";
  start_soc: number;
  ambient_degC: number;
  /** Over all rows. */
  mae_V: number;
  rms_V: number;
  max_error_V: number;
  surface_rms_degC?: number;
}

/** One value for each row of the file. */
export interface Traces {
  time_s: Float64Array;
  current_A: Float64Array;
  voltage_V: Float64Array;
  model_V: Float64Array;
  soc: Float64Array;
  surface_degC?: Float64Array;
  model_degC: Float64Array;
}

export interface Identification {
  model: "ecm" | "thermal" | "dfn";
  /** The cell's name. */
  name: string;
  files: (Score & { traces: Traces })[];
  /** The best determined first. */
  parameters: Estimate[];
  iterations: number;
  converged: boolean;
}
