[Model]
public partial class HeatedRod
{
    public const int Cells = 20;
    const double Width = 1.0 / Cells;

    [State(Length = Cells)] public double[] Temperature = new double[Cells];
    [Control(Min = 0, Max = 2)] public double Heat = 0.5;

    static double Conductivity(double temperature) => 1 + 0.1 * temperature;

    double FluxInto(int cell)
    {
        if (cell == 0) return Heat;
        if (cell == Cells) return 0;
        double left = Temperature[cell - 1], right = Temperature[cell];
        return Conductivity((left + right) / 2) * (left - right) / Width;
    }

    [Derivative(nameof(Temperature))] public double Warming(int cell) => (FluxInto(cell) - FluxInto(cell + 1)) / Width;
    [Output] public double Effort => Heat * Heat;

    [Output]
    public double Mean
    {
        get
        {
            double sum = 0;
            for (int cell = 0; cell < Cells; cell++) sum += Temperature[cell];
            return sum / Cells;
        }
    }
}
