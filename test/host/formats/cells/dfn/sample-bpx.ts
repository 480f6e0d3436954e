// A small cell in the layout of BPX 0.4.
const layer = { "Thickness [m]": 5e-5, Porosity: 0.3, "Transport efficiency": 0.15 };
const electrode = (ocp: unknown) => ({
  ...layer,
  "Conductivity [S.m-1]": 1,
  "Minimum stoichiometry": 0.1,
  "Maximum stoichiometry": 0.9,
  "Maximum concentration [mol.m-3]": 30000,
  "Particle radius [m]": 5e-6,
  "Surface area per unit volume [m-1]": 360000,
  "Diffusivity [m2.s-1]": 3e-14,
  "OCP [V]": ocp,
  "Reaction rate constant [mol.m-2.s-1]": 1e-5,
});
export const BPX = {
  Header: { BPX: 0.4, Model: "DFN" },
  Parameterisation: {
    Cell: {
      "Electrode area [m2]": 0.05,
      "Number of electrode pairs connected in parallel to make a cell": 2,
      "Lower voltage cut-off [V]": 3,
      "Upper voltage cut-off [V]": 4.2,
      "Nominal cell capacity [A.h]": 1.9,
      "Ambient temperature [K]": 303.15,
      "External surface area [m2]": 0.004,
      "Volume [m3]": 2e-5,
      "Density [kg.m-3]": 2000,
      "Specific heat capacity [J.K-1.kg-1]": 1000,
    },
    Electrolyte: {
      "Initial concentration [mol.m-3]": 1200,
      "Cation transference number": 0.3,
      "Conductivity [S.m-1]": "x / 1000",
      "Diffusivity [m2.s-1]": 3e-10,
    },
    "Negative electrode": electrode({ x: [1, 0.2, 0], y: [0.05, 0.2, 0.8] }),
    "Positive electrode": electrode("3.9 - 0.1 * log(x / (1 - x))"),
    Separator: layer,
  },
};
