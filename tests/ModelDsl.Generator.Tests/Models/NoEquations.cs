[Model]
public partial class NoEquations
{
    [Parameter(Free = true, Min = -1, Max = 1, Nominal = 0.1)] public double X;

    [Output(Unit = "\"m\"")] public double Same => X;
    [Output] public double Fixed => 3;
}

[Model]
public partial class Empty;
