using System.Globalization;
using ModelDsl;
using static Vessel.Vars;

/// <summary>The tutorial's loop, alone and with an estimator of the loss.</summary>
public static class Heating
{
    private static Problem<Vessel> Problem =>
        ModelDsl.Problem.For(new Vessel()).Horizon(30, 15).SubjectTo(Temperature.AtEnd >= 70).Minimize(Effort.Integral);

    public static Controller<Vessel> Controller() => Problem.Controller(new() { Shrinking = true });

    public static Estimator<Vessel> Estimator() => Problem.Measure(Temperature, 0.5).Prior(Loss, 0.05, 0.02).Estimator();

    /// <summary>Prints the library's own end temperature of each loop.</summary>
    private static void Main()
    {
        var plants = Problem.Under([new Vessel { Loss = 0.06 }]);
        foreach (var loop in new[] { plants.RunClosedLoop(_ => Controller()), plants.RunClosedLoop(_ => Controller(), Estimator) })
            Console.WriteLine(loop.Value(Temperature.AtEnd).ToString(CultureInfo.InvariantCulture));
    }
}
