namespace ModelDsl.Samples;

/// <summary>
/// A jacketed plug-flow reactor with one exothermic reaction, by upwind differences, and two separators whose recycles come back after
/// a dead time each. The wall of each of its 64 sections is an algebraic variable. All is dimensionless, and time counts in residence
/// times.
/// </summary>
[Model(CheckUnits = true)]
public partial class TubularReactor
{
    public const int Cells = 128;
    public const int Sections = 64;
    private const double Period = 0.2;

    // The shares of the feed that come from the two separators.
    private const double HighShare = 0.2;
    private const double LowShare = 0.1;

    [State(Length = Cells, Nominal = 1)] public double[] Concentration = [.. Enumerable.Repeat(1.0, Cells)];
    [State(Length = Cells, Nominal = 1)] public double[] Temperature = new double[Cells];
    [State(Nominal = 1)] public double HighSeparator = 0.3, LowSeparator = 0.3;
    [Algebraic(Length = Sections, Nominal = 1)] public double[] Wall = new double[Sections];
    [Control(Min = 0.8, Max = 1.2)] public double Flow = 1;
    [Control(Min = -0.5, Max = 0.5)] public double Jacket;
    [Control] public double Grade = 0.7;
    [Parameter] public double Activity = 1;
    [Parameter] public double HighDelay = 2 * Period, LowDelay = 4 * Period;

    [Delayed(nameof(HighSeparator), By = nameof(HighDelay))] public double HighRecycle = 0.3;
    [Delayed(nameof(LowSeparator), By = nameof(LowDelay))] public double LowRecycle = 0.3;

    [Output] public double Conversion => 1 - Concentration[Cells - 1];
    [Output] public double Cost => 100 * (Conversion - Grade) * (Conversion - Grade) + (Flow - 1) * (Flow - 1) + 0.1 * Jacket * Jacket;

    [Derivative(nameof(HighSeparator))] public double HighMixing => (Concentration[Cells - 1] - HighSeparator) / 0.3;
    [Derivative(nameof(LowSeparator))] public double LowMixing => (HighSeparator - LowSeparator) / 0.5;

    private double Feed => 1 - HighShare - LowShare + HighShare * HighRecycle + LowShare * LowRecycle;

    [Derivative(nameof(Concentration))]
    public double Reacting(int cell) => Flow * Cells * ((cell == 0 ? Feed : Concentration[cell - 1]) - Concentration[cell]) - Rate(cell);

    [Derivative(nameof(Temperature))]
    public double Warming(int cell) =>
        Flow * Cells * ((cell == 0 ? 0 : Temperature[cell - 1]) - Temperature[cell]) + 1.5 * Rate(cell) - Loss(cell);

    /// <summary>The wall holds no heat. Its outer film conducts better where it is hot.</summary>
    [Residual(Length = Sections)]
    public double WallBalance(int section) =>
        (Loss(2 * section) + Loss(2 * section + 1)) / 2 - 6 * Math.Exp(0.2 * Wall[section]) * (Wall[section] - Jacket);

    /// <summary>From rest, the conversion follows a change to a higher grade.</summary>
    /// <param name="intervals">The length of the horizon.</param>
    /// <param name="activity">That of the catalyst.</param>
    /// <param name="lateness">The factor by which both recycles take longer than designed.</param>
    public static Problem<TubularReactor> GradeChange(int intervals, double activity = 1, double lateness = 1) =>
        Problem
            .For(AtRest(activity, lateness))
            .Horizon(intervals * Period, intervals)
            .Given(Vars.Grade, InputProfile.Steps([0, 1], [0.7, 0.88]))
            .Minimize(Vars.Cost.Integral);

    /// <summary>A steady start takes the history as given, so it is repeated with its own recycles until they no longer change.</summary>
    private static TubularReactor AtRest(double activity, double lateness)
    {
        var reactor = new TubularReactor { Activity = activity };
        reactor.HighDelay *= lateness;
        reactor.LowDelay *= lateness;
        for (double change = 1; change > 1e-10;)
        {
            var rest = Problem.For(reactor).SteadyStart().Simulate().EnsureCompleted();
            double[] Profile(QuantityArray<TubularReactor> array) => [.. array.Select(element => rest.Value(element.AtStart))];
            double outlet = rest.Value(Vars.HighSeparator.AtStart);
            change = Math.Abs(outlet - reactor.HighRecycle);
            reactor.Concentration = Profile(Vars.Concentration);
            reactor.Temperature = Profile(Vars.Temperature);
            reactor.Wall = Profile(Vars.Wall);
            reactor.HighSeparator = reactor.LowSeparator = reactor.HighRecycle = reactor.LowRecycle = outlet;
        }

        return reactor;
    }

    private double Rate(int cell) => Activity * Concentration[cell] * Math.Exp(Temperature[cell] / (1 + Temperature[cell] / 20));

    private double Loss(int cell) => 6 * (Temperature[cell] - Wall[cell / 2]);
}
