using System.Globalization;
using ModelDsl.Tool;

namespace ModelDsl.Tests.Modelica;

/// <summary>Examples of the Standard Library 4.1.0. tests/check-modelica.sh installs OpenModelica and runs these.</summary>
public sealed class StandardLibraryTests
{
    private const string Variable = "MODELDSL_MODELICA_LIBRARY";

    private static string? Library => Environment.GetEnvironmentVariable(Variable);

    /// <summary>The values are those of OpenModelica 1.26's own simulation.</summary>
    [LibraryTheory]
    [InlineData("Thermal.HeatTransfer.Examples.TwoMasses", "mass1_T", 1, 336.329857)]
    [InlineData("Electrical.Analog.Examples.ChuaCircuit", "C1_v", 1000, -3.6162425)]
    [InlineData("Mechanics.Rotational.Examples.First", "inertia3_w", 1, -0.1381454)]
    [InlineData("Thermal.FluidHeatFlow.Examples.SimpleCooling", "heatCapacitor_T", 1, 312.734452)]
    [InlineData("Blocks.Examples.PID_Controller", "inertia2_w", 16 / 7.0, 0.86629368)]
    [InlineData("Blocks.Examples.InverseModel", "criticalDamping_y", 4 / 7.0, 0.0023033088)]
    [InlineData("Electrical.Analog.Examples.CauerLowPassAnalog", "C5_v", 240 / 7.0, 0.50425587)]
    [InlineData("Electrical.Analog.Examples.HeatingRectifier", "Capacitor1_v", 20 / 7.0, 0.35612790)]
    [InlineData("Electrical.Analog.Examples.ShowSaturatingInductor", "SaturatingInductance1_i", 3.5904, -0.35965721)]
    [InlineData("Electrical.Machines.Examples.DCMachines.DCPM_Start", "loadInertia_w", 8 / 7.0, 157.577557)]
    [InlineData("Magnetic.FluxTubes.Examples.BasicExamples.SaturatedInductor", "coil_i", 0.4 / 7, -0.80045925)]
    [InlineData("Mechanics.MultiBody.Examples.Elementary.Pendulum", "rev_phi", 20 / 7.0, -1.20092839)]
    [InlineData("Mechanics.Rotational.Examples.Backlash", "inertia2_w", 4 / 7.0, 13.7661941)]
    [InlineData("Mechanics.Translational.Examples.Oscillator", "mass2_s", 4 / 7.0, -0.50077740)]
    [InlineData("Mechanics.Translational.Examples.ElastoGap", "mass1_s", 20 / 7.0, 0.018818425)]
    [InlineData("Thermal.HeatTransfer.Examples.ControlledTemperature", "heatCapacitor_T", 40 / 7.0, 312.767807)]
    public void AnExampleAgreesWithOpenModelica(string example, string variable, double time, double expected)
    {
        var (name, code, _) = Import(example);
        string horizon = time.ToString("R", CultureInfo.InvariantCulture);
        string run = $"new {name}().ToProblem().Horizon({horizon}).Simulate()";
        double[] found = UserCode.Run(code, $"return [{run}.Value({name}.Vars.{variable}.AtEnd)];");
        Close.Relative(expected, found[0], 1e-5);
    }

    /// <summary>The least flow that keeps the mass below a limit puts it at that limit under the largest load.</summary>
    [LibraryTheory]
    [InlineData(312)]
    public void AnExampleIsOptimizedUnderScenarios(int limit)
    {
        string code = Import("Thermal.FluidHeatFlow.Examples.SimpleCooling").Code.Replace(
            "[Parameter] public double volumeFlow_k",
            "[Parameter(Free = true, Min = 0.1, Max = 100)] public double volumeFlow_k",
            StringComparison.Ordinal
        );
        double[] found = UserCode.Run(
            code,
            $$"""
            var heat = SimpleCooling.Vars.heatCapacitor_T.AtEnd;
            double flow = new SimpleCooling().ToProblem().Horizon(1, 5)
                .Under(new[] { 8.0, 10, 12 }.Select(load => new SimpleCooling { heatFlow_k = load }))
                .SubjectTo(heat <= {{limit}})
                .Minimize(SimpleCooling.Vars.volumeFlow_k)
                .Solve().EnsureOptimal().Objective;
            return [Problem.For(new SimpleCooling { volumeFlow_k = flow, heatFlow_k = 12 }).Horizon(1).Simulate().Value(heat)];
            """
        );
        Close.Relative(limit, found[0]);
    }

    /// <summary>A table feeds an integrator, so the state is the area under its pieces.</summary>
    [LibraryTheory]
    [InlineData("", 1 + 2 + 2)]
    [InlineData(", extrapolation = Modelica.Blocks.Types.Extrapolation.Periodic", 1 + 2 + 1)]
    [InlineData(", smoothness = Modelica.Blocks.Types.Smoothness.ConstantSegments", 0 + 2 + 2)]
    [InlineData(", startTime = 1, offset = {1}", 3 + 1 + 2)]
    public void AUsersModelWithATableComesThroughOpenModelica(string settings, double area)
    {
        string source = $"""
            model M
              Modelica.Blocks.Sources.CombiTimeTable table(table = [0, 0; 1, 2; 2, 2]{settings});
              Modelica.Blocks.Continuous.Integrator area;
            equation
              connect(table.y[1], area.u);
            end M;
            """;
        using var folder = new Reporting.Folder();
        string code = Importer.Import(folder.Saved("M.mo", source), source, "M", OpenModelica.Find()).Code;
        Close.Relative(area, UserCode.Run(code, "return [new M().ToProblem().Horizon(3).Simulate().Value(M.Vars.area_y.AtEnd)];")[0]);
    }

    /// <summary>At full power, the mass of 10 J/K is halfway to its end temperature after 10 ln 2 seconds.</summary>
    [LibraryTheory]
    [InlineData(40)]
    public void OptimicaReadsTheLibraryItself(int power)
    {
        string source = $"""
            optimization M(objective = finalTime, finalTime(free = true, min = 0.1, initialGuess = 5))
              import Modelica.Thermal.HeatTransfer.*;
              Components.HeatCapacitor mass(C = 10, T(start = 300, fixed = true));
              Components.ThermalConductor loss(G = 1);
              Sources.PrescribedHeatFlow heater(Q_flow = u);
              Sources.FixedTemperature air(T = 300);
              input Real u(min = 0, max = {power});
            equation
              connect(heater.port, mass.port);
              connect(mass.port, loss.port_a);
              connect(loss.port_b, air.port);
            constraint
              mass.T(finalTime) >= 300 + {power} / 2;
            end M;
            """;
        double[] found = UserCode.Run(Sources.Import(source).Code, "return [M.Pose(5).Solve().EnsureOptimal().Objective];");
        Close.Relative(10 * Math.Log(2), found[0]);
    }

    [LibraryTheory]
    [InlineData("Modelica.Blocks.Sources.Sin")]
    public void OpenModelicasErrorIsPassedOn(string type)
    {
        string source = $"model M {type} s; end M;";
        using var folder = new Reporting.Folder();
        var refusal = Assert.Throws<ImportException>(() => Importer.Import(folder.Saved("M.mo", source), source, "M", OpenModelica.Find()));
        Assert.Contains("M.mo:1:", refusal.Message);
        Assert.DoesNotContain("download", refusal.Message);
    }

    private static ImportedClass Import(string example)
    {
        string path = Path.Combine(Library!, "Modelica", "package.mo");
        return Importer.Import(path, File.ReadAllText(path), $"Modelica.{example}", OpenModelica.Find());
    }

    private sealed class LibraryTheoryAttribute : TheoryAttribute
    {
        public LibraryTheoryAttribute() => Skip = Library is null ? "It needs OpenModelica: run tests/check-modelica.sh." : null;
    }
}
