using ModelDsl.Samples.Air;

namespace ModelDsl.Samples;

// The number of parts is a compile-time constant, and handles belong to one class, so each size is a class.

/// <summary>The air separation column with 5 trays.</summary>
[Model(CheckUnits = true)]
public sealed partial class AirSeparation5 : AirSeparation
{
    private const int TrayCount = 5;

    public AirSeparation5()
        : base(new(TrayCount)) => Trays = Guess.Trays;

    [Part(Length = TrayCount)] public override Tray[] Trays { get; }

    private static ColumnStudy<AirSeparation5> Study =>
        new(Vars.Feed, Vars.StartFeed, Vars.Cost, Vars.Shortfall, Vars.Impurity, Vars.Flooding, Vars.Efficiency, Vars.PressureDrop);

    public static Problem<AirSeparation5> Transition(int intervals = 6) => Study.Transition(intervals, maxImpurity: 30_000);

    public static Scenarios<AirSeparation5> Uncertainty(int count, int seed = 1) => Study.Uncertainty(count, seed);
}

/// <summary>The air separation column with 17 trays.</summary>
[Model(CheckUnits = true)]
public sealed partial class AirSeparation17 : AirSeparation
{
    private const int TrayCount = 17;

    public AirSeparation17()
        : base(new(TrayCount)) => Trays = Guess.Trays;

    [Part(Length = TrayCount)] public override Tray[] Trays { get; }

    private static ColumnStudy<AirSeparation17> Study =>
        new(Vars.Feed, Vars.StartFeed, Vars.Cost, Vars.Shortfall, Vars.Impurity, Vars.Flooding, Vars.Efficiency, Vars.PressureDrop);

    public static Problem<AirSeparation17> Transition(int intervals = 6) => Study.Transition(intervals, maxImpurity: 1_500);

    public static Scenarios<AirSeparation17> Uncertainty(int count, int seed = 1) => Study.Uncertainty(count, seed);
}

/// <summary>The air separation column with 39 trays.</summary>
[Model(CheckUnits = true)]
public sealed partial class AirSeparation39 : AirSeparation
{
    private const int TrayCount = 39;

    public AirSeparation39()
        : base(new(TrayCount)) => Trays = Guess.Trays;

    [Part(Length = TrayCount)] public override Tray[] Trays { get; }

    private static ColumnStudy<AirSeparation39> Study =>
        new(Vars.Feed, Vars.StartFeed, Vars.Cost, Vars.Shortfall, Vars.Impurity, Vars.Flooding, Vars.Efficiency, Vars.PressureDrop);

    public static Problem<AirSeparation39> Transition(int intervals = 6) => Study.Transition(intervals, maxImpurity: 5);

    public static Scenarios<AirSeparation39> Uncertainty(int count, int seed = 1) => Study.Uncertainty(count, seed);
}
