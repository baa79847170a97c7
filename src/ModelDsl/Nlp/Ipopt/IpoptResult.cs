namespace ModelDsl.Nlp.Ipopt;

/// <summary>How a run of Ipopt ended.</summary>
/// <param name="Status">Its return code.</param>
/// <param name="Iterations">The number of steps.</param>
/// <param name="Multipliers">Those of the last point.</param>
/// <param name="Time">The whole run, without any wait for another one.</param>
/// <param name="CallbackTime">The part of it spent in the program and in the progress callback. The rest is Ipopt's own share.</param>
internal sealed record IpoptResult(IpoptStatus Status, int Iterations, IpoptMultipliers Multipliers, TimeSpan Time, TimeSpan CallbackTime);

/// <summary>At a solution, gradient + Jacobian' Rows - Lower + Upper = 0, and those of the bounds are not negative.</summary>
internal sealed record IpoptMultipliers(double[] Rows, double[] Lower, double[] Upper);
