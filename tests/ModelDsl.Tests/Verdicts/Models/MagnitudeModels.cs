namespace ModelDsl.Tests.Verdicts;

/// <summary>A car at rest, whose energy has no slope there.</summary>
[Model]
public partial class RestingCar
{
    [State] public double Speed;
    [Control] public double Force;

    [Derivative(nameof(Speed))] public double Acceleration => Force / 1500;
    [Output] public double Energy => 750 * Speed * Speed;
    [Output] public double Effort => Force * Force;
}

/// <summary>The sides of a box in some unit, all guessed as zero.</summary>
[Model]
public partial class EmptyBox(double unit)
{
    [Parameter(Free = true)] public double A, B, C;

    [Output] public double Volume => A * B * C / (unit * unit * unit);
    [Output] public double Diagonal => (A * A + B * B + C * C) / (unit * unit);
}

/// <summary>A stock that is eaten with a logarithmic joy.</summary>
[Model]
public partial class Larder
{
    [State(Min = 0)] public double Stock = 1;
    [Control(Min = 0)] public double Eating = 1;

    [Derivative(nameof(Stock))] public double Change => -Eating;
    [Output] public double Joy => Math.Log(Eating);
}

/// <summary>A well that runs dry unless it is fed.</summary>
[Model]
public partial class LeakingWell
{
    [State] public double Level = 1;
    [Control] public double Feed;

    [Derivative(nameof(Level))] public double Change => Feed - 1;
    [Output] public double Cost => Feed * Feed - Math.Log(Level);
}

/// <summary>A level that a feed holds near 2.</summary>
[Model]
public partial class Incubator
{
    [State] public double Level = 1;
    [Control(Min = 0)] public double Feed;

    [Derivative(nameof(Level))] public double Change => Feed - Level;
    [Output] public double Cost => (Level - 2) * (Level - 2) + 0.1 * Feed * Feed;
}

/// <summary>A tiny culture whose rate of growth is decided.</summary>
[Model]
public partial class Inoculum
{
    [State] public double Cells = 1e-9;
    [Control] public double Rate;

    [Derivative(nameof(Cells))] public double Growth => Rate * Cells;
    [Output] public double Effort => Rate * Rate;
}

/// <summary>A pressure that returns to the atmosphere's.</summary>
[Model]
public partial class VentedVessel
{
    [State] public double Pressure = 1e5 + 1;
    [Control] public double Idle;

    [Derivative(nameof(Pressure))] public double Venting => -100 * (Pressure - 1e5);
    [Output] public double Cost => Math.Pow(Pressure - 1e5, 2) + Idle * Idle;
}

/// <summary>A shade that only fades with the height.</summary>
[Model]
public partial class Tower
{
    [Parameter(Free = true, Min = 0.5)] public double Height = 1;

    [Output] public double Shade => 1 / Height;
}

/// <summary>The tip of a cusp is nearest to a point, and has no multipliers.</summary>
[Model]
public partial class Thorn
{
    [Parameter(Free = true)] public double X = 1, Y = 1;

    [Output] public double Room => Math.Pow(1 - X, 3) - Y;
    [Output] public double Distance => (X - 2) * (X - 2) + Y * Y;
}

/// <summary>A bead under gravity and thrust, whose direction is decided.</summary>
[Model]
public partial class ThrustingBead
{
    [State(Min = -10, Max = 10)] public double X, Y, Speed;
    [Control(Min = -10, Max = 10)] public double Along = 1, Up;

    [Derivative(nameof(X))] public double Ranging => Speed * Along;
    [Derivative(nameof(Y))] public double Rising => Speed * Up;
    [Derivative(nameof(Speed))] public double Speeding => 0.5 - Up;
    [Output] public double Direction => Along * Along + Up * Up;
}

/// <summary>One place for many targets.</summary>
[Model]
public partial class Depot
{
    [Parameter(Free = true)] public double Place;
    [Parameter] public double Target;

    [Output] public double Distance => (Place - Target) * (Place - Target);
}

/// <summary>A heated rod on a fine grid, whose equations are constraints.</summary>
[Model]
public partial class GriddedRod
{
    public const int Points = 1500;

    [Parameter(Free = true)] public double[] T = new double[Points];
    [Parameter(Free = true)] public double Heat = 1;

    [Output] public double Cost => T.Sum(t => (t - 1) * (t - 1)) / Points + 1e-3 * Heat * Heat;

    [Output(Length = Points)]
    public double Balance(int i) =>
        ((i > 0 ? T[i - 1] : 0) - 2 * T[i] + (i < Points - 1 ? T[i + 1] : 0)) * Points * Points + Heat - T[i] * T[i] * T[i];
}

/// <summary>Fed-batch penicillin (Banga et al. 2005). Its rates have poles just below a substrate of zero.</summary>
[Model]
public partial class Fermenter
{
    [State(Min = 0, Max = 40)] public double Biomass = 1.5;
    [State(Min = 0, Max = 50)] public double Product;
    [State(Min = 0, Max = 25)] public double Substrate;
    [State(Min = 0, Max = 10)] public double Volume = 7;
    [Control(Min = 0, Max = 50)] public double Feed = 11.3;

    [Derivative(nameof(Biomass))] public double Growing => (Growth - Dilution) * Biomass;
    [Derivative(nameof(Product))] public double Producing => Synthesis * Biomass - (0.01 + Dilution) * Product;
    [Derivative(nameof(Substrate))] public double Consuming => Dilution * (500 - Substrate) - Uptake * Biomass;
    [Derivative(nameof(Volume))] public double Filling => Feed / 500;
    [Output] public double Harvest => Product * Volume;

    private double Growth => 0.11 * Substrate / (0.006 * Biomass + Substrate);
    private double Synthesis => 0.0055 * Substrate / (0.0001 + Substrate * (1 + 10 * Substrate));
    private double Uptake => Growth / 0.47 + Synthesis / 1.2 + 0.029 * Substrate / (0.0001 + Substrate);
    private double Dilution => Feed / (500 * Volume);

    public static Problem<Fermenter> Batch() => Problem.For(new Fermenter()).Horizon(132, 20).FreeFinalTime().Maximize(Vars.Harvest.AtEnd);
}

/// <summary>Stirred cells in a row, which start empty. Each is far faster than an interval.</summary>
[Model]
public partial class EmptyCells
{
    public const int Count = 60;

    [State(Length = Count, Min = 0)] public double[] Content = new double[Count];
    [Control(Min = 0, Max = 5000)] public double Feed = 100;

    [Derivative(nameof(Content))] public double Filling(int i) => (i == 0 ? Feed : Content[i - 1]) - Content[i] * (1 + 2e-5 * Content[i]);
}
