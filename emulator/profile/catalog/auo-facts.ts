/** What the specifications of all five AUO panels say alike. */
export const AUO_FACTS = { VDD: "3.0 to 3.6 V; every input low or high-impedance while it is off" };
