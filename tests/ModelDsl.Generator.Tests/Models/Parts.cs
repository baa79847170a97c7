public class Valve
{
    readonly double capacity = 2;

    [Control(Min = 0, Max = 1)] double opening = 0.5;

    public double Flow(double pressure) => capacity * opening * pressure;
}

public class Tray
{
    [State(Unit = "mol")] public double Holdup = 1;
    [Part] public Valve Outlet { get; } = new();
    [Time] public double Time;

    [Output] public double Outflow => Outlet.Flow(Holdup + Time);
}

[Model]
public partial class Column
{
    [Part(Length = 2)] public Tray[] Trays = [new(), new()];
    [Part] public Valve Feed = new();

    [Derivative(nameof(Tray.Holdup))]
    public double Filling(int tray) => (tray == 0 ? Feed.Flow(1) : Trays[tray - 1].Outflow) - Trays[tray].Outflow;
}
