namespace ModelDsl.Samples;

/// <summary>A particle that an electric field moves by the dipole that it induces (Lazutkin and Hopfgarten 2015, section 2.3).</summary>
[Model(CheckUnits = true)]
public partial class Dielectrophoresis
{
    [State] public double Position = 1;
    [State] public double Dipole;
    [Control(Min = -1, Max = 1)] public double Voltage = 0.7;
    [Time] public double Time;

    [Derivative(nameof(Position))] public double Speed => Dipole * Voltage - 0.75 * Voltage * Voltage;
    [Derivative(nameof(Dipole))] public double Charging => Voltage - Dipole;

    /// <summary>From position 1 to position 2 in the least time.</summary>
    public static Problem<Dielectrophoresis> Transfer(int intervals = 50) => Problem.For(new Dielectrophoresis())
        .Horizon(finalTime: 8, intervals)
        .FreeFinalTime(min: 1, max: 20)
        .SubjectTo(Vars.Position.AtEnd.EqualTo(2))
        .Minimize(Vars.Time.AtEnd);
}
