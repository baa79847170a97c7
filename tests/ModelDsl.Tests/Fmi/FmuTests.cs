using ModelDsl.CompilerServices;
using static ModelDsl.Tests.Fmi.Kettle.Vars;

namespace ModelDsl.Tests.Fmi;

/// <summary>The FMI functions without Native AOT. They serve one unit at a time, so all their tests are in this class.</summary>
public class FmuTests
{
    private static readonly Problem<Kettle> Loop = Problem.For(new Kettle()).Horizon(4, 4).Minimize(Miss.Integral);

    [Fact]
    public void AModelFollowsItsInputsAndParameters()
    {
        FmuHost.Model(() => new Kettle());
        using var fmu = new Importer();
        (fmu["Heat"], fmu["Loss"], fmu["Target"]) = (3, 2, 1);
        Assert.Equal(4, fmu["Miss"]);
        fmu.Begin(time: 5);
        fmu["Power"] = 4;
        fmu.Step(5, 0.3);
        fmu.Step(5.3, 0.7);
        Close.Relative(2 + Math.Exp(-2), fmu["Heat"]);
        (fmu["Loss"], fmu["Power"]) = (1, 0);
        fmu.Step(6, 1);
        Close.Relative((2 + Math.Exp(-2)) / Math.E, fmu["Heat"]);
        Close.Relative(7, fmu["Clock"]);
        fmu.Reset();
        Assert.Equal(1, fmu.Begin()["Heat"]);
    }

    [Fact]
    public void TheDescriptionHasRolesUnitsAndBounds()
    {
        FmuHost.Model(() => new Kettle());
        using var fmu = new Importer();
        var power = fmu.Variable("Power");
        Assert.Equal("input", power.Attribute("causality")!.Value);
        Assert.Equal("<Real unit=\"k&lt;W&gt;\" min=\"0\" max=\"5\" start=\"0\" />", power.Element("Real")!.ToString());
        Assert.Equal("k<W>", fmu.Description.Descendants("Unit").Single().Attribute("name")!.Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ALoopGivesTheLibrarysResultAcrossASavedState(bool estimates)
    {
        var problem = estimates ? Loop.Measure(Heat, 0.01).Prior(Loss, 0.5, 1) : Loop;
        var plants = Loop.Under([new Kettle { Loss = 0.8 }]);
        var study = plants.RunClosedLoop(_ => problem.Controller(), estimates ? () => problem.Estimator() : null);
        FmuHost.Model(() => new Kettle { Loss = 0.8 });
        using Importer plant = new Importer().Begin(), otherPlant = new();
        FmuHost.Loop(() => problem);
        using Importer controller = new Importer().Begin(), otherController = new();
        Run(plant, controller, from: 0);
        (otherPlant.State, otherController.State) = (plant.State, controller.State);
        Run(plant, controller, from: 2);
        Run(otherPlant, otherController, from: 2);
        Close.Relative(study.Value(Heat.AtEnd), plant["Heat"]);
        Close.Relative(plant["Heat"], otherPlant["Heat"], 1e-9);
        if (estimates)
            Close.Relative(0.8, controller["estimate.Loss"], 1e-3);

        // Two steps in each period.
        static void Run(Importer plant, Importer controller, double from)
        {
            for (double time = from; time < from + 2; time += 0.5)
            {
                controller["Heat"] = plant["Heat"];
                controller.Step(time, 0.5);
                plant["Power"] = controller["Power"];
                plant.Step(time, 0.5);
            }
        }
    }

    [Fact]
    public void AControllerFollowsItsSetPointAndNamesItsFaults()
    {
        FmuHost.Loop(() => Loop.Controller());
        using var fmu = new Importer().Begin();
        (fmu["Heat"], fmu["Target"]) = (3, 3);
        fmu.Step(0, 1);
        Close.Relative(1.5, fmu["Power"], 1e-4);
        fmu["Heat"] = double.NaN;
        Assert.StartsWith("Warning: BadMeasurement", Assert.Throws<InvalidOperationException>(() => fmu.Step(1, 1)).Message);
        fmu["Heat"] = 3;
        Assert.Contains("passes the sampling time 3", Assert.Throws<InvalidOperationException>(() => fmu.Step(2, 1.5)).Message);
    }

    [Fact]
    public void WrongCallsAreErrorsThatHarmNothing()
    {
        FmuHost.Model(() => new Kettle());
        using var fmu = new Importer();
        static void Refused(string reason, Action call) => Assert.Contains(reason, Assert.Throws<InvalidOperationException>(call).Message);
        Refused("another build", () => new Importer("{other}").Dispose());
        Refused("before its first step", () => fmu.Step(0, 1));
        byte[] state = fmu.Begin().State;
        Refused("Heat is an output", () => fmu["Heat"] = 2);
        Refused("Power cannot be set to NaN", () => fmu["Power"] = double.NaN);
        Refused("the FMU is at 0", () => fmu.Step(1, 1));
        Refused("positive length", () => fmu.Step(0, -1));
        Refused("damaged", () => fmu.State = state[..^9]);
        FmuHost.Loop(() => Loop);
        using var other = new Importer();
        Refused("other variables", () => fmu.State = other.State);
        fmu.Step(0, 2);
        Close.Relative(1 / Math.E, fmu["Heat"]);
    }

    [Fact]
    public void AStateOfFormat1IsRead()
    {
        FmuHost.Model(() => new Kettle());
        using var fmu = new Importer();
        fmu.State = Convert.FromBase64String(
            "DE1vZGVsRHNsLkZtdQEAAAAmezkyYjBjZmZkLTM4ZjQtYzJhOS00MzIzLTc5YjNmMWJiMTE3Mn0BAAAAAAAAAEAGAAAAAAAAAAAAAAAAAAAAAA"
                + "DgPwAAAAAAAABApLZKNlaL1z/rWRmPf08FQAAAAAAAAABABQAAAAAAAAAAAABApLZKNlaL1z8AAAAAAAAAAAAAAAAAAOA/AAAAAAAAAEDFTzab"
        );
        fmu.Step(2, 2);
        Close.Relative(Math.Exp(-2), fmu["Heat"]);
    }
}

[Model]
public partial class Kettle
{
    [State] public double Heat = 1;
    [Control(Min = 0, Max = 5, Unit = "k<W>")] public double Power;
    [Parameter] public double Loss = 0.5;
    [Parameter] public double Target = 2;
    [Time] public double Time;

    [Derivative(nameof(Heat))] public double Warming => Power - Loss * Heat;
    [Output] public double Miss => (Heat - Target) * (Heat - Target);
    [Output] public double Clock => Time;
}
