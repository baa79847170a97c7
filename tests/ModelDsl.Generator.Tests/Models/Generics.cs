public interface IOutflow
{
    static abstract double Coefficient { get; }

    static abstract double Of(double level);

    static virtual double Twice(double level) => 2 * level;
}

public interface IValve
{
    double Flow(double drop);
}

public sealed class Orifice : IOutflow
{
    public static double Coefficient => 0.6;

    public static double Of(double level) => Math.Sqrt(level);
}

public sealed class Weir : IOutflow
{
    static double IOutflow.Coefficient => 1.8;

    static double IOutflow.Of(double level) => Math.Pow(level, 1.5);
}

public readonly struct LinearValve : IValve
{
    public double Flow(double drop) => 2 * drop;
}

public sealed class RootValve : IValve
{
    private readonly double size = 3;

    public double Flow(double drop) => size * Math.Sqrt(drop);
}

public class Basin<TOutflow>
    where TOutflow : IOutflow
{
    private static readonly double Gravity = 9.81;
    private readonly double area = 2;

    [State] private double level = 1;

    [Output] public double Outflow => TOutflow.Coefficient * TOutflow.Of(Gravity * level) + TOutflow.Twice(level);
    [Derivative(nameof(level))] private double Sinking => -Outflow / area;
}

public abstract class Line<TValve>(double share)
    where TValve : IValve, new()
{
    private readonly TValve kept = new();

    [Parameter] public double Drop = 2;

    [Output] public double Fresh => new TValve().Flow(Drop);
    [Output] public double Kept => share * kept.Flow(Drop);
}

public static class Rules
{
    public static double Through<TValve>(TValve valve, double drop)
        where TValve : IValve => valve.Flow(drop);

    public static double Default<TValve>(double drop)
        where TValve : struct, IValve => default(TValve).Flow(drop);

    public static double Over<TOutflow>(double level)
        where TOutflow : IOutflow => Inner<TOutflow>.Scaled(level) + Enumerable.Range(1, 2).Sum(i => TOutflow.Of(i * level));

    private static class Inner<T>
        where T : IOutflow
    {
        private static readonly double Square = T.Coefficient * T.Coefficient;

        public static double Scaled(double level) => Square * level;
    }
}

[Model]
public partial class Dam() : Line<RootValve>(0.5)
{
    private readonly IValve bypass = new RootValve();

    [Part] public Basin<Orifice> Upper = new();
    [Part] public Basin<Weir> Lower = new();

    [Output] public double Bypass => bypass.Flow(Drop) + Rules.Through(new LinearValve(), Drop) + Rules.Default<LinearValve>(Drop);
    [Output] public double Spill => Rules.Over<Orifice>(Drop) + Rules.Over<Weir>(Drop);
}

[Model]
public partial class Spillway : Basin<Weir>;

[Model]
public partial class Pipe() : Line<LinearValve>(2);
