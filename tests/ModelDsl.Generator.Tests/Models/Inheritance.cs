[Model]
public abstract partial class Vessel
{
    private readonly double area = 2;

    [State] private double level = 1;
    [Parameter] protected double Drain { get; private set; } = 0.3;

    protected abstract double Inflow { get; }

    protected virtual double Outflow(double head) => Drain * head;

    [Derivative(nameof(level))] public double Rise => (Inflow - Outflow(level)) / area;
    [Output] public virtual double Cost => level;
}

[Model]
public partial class Tank : Vessel
{
    [Control] public double Pump = 1;

    protected override double Inflow => Pump;
}

[Model]
public partial class TurbulentTank : Tank
{
    protected override double Outflow(double head) => base.Outflow(Math.Sqrt(head));

    public override double Cost => base.Cost * Pump;
}
