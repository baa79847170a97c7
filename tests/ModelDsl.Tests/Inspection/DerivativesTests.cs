using static ModelDsl.Tests.Inspection.Kettle.Vars;

namespace ModelDsl.Tests.Inspection;

public class DerivativesTests
{
    [Fact]
    public void HandlesReachEveryVariableAndParameter()
    {
        var kettle = new Kettle { Rate = 2 };
        var derivatives = Derivatives.Of(kettle);
        double expected = kettle.DA, power = Math.Pow(2, 2.2);
        kettle.A = 9;

        Assert.Equal(expected, derivatives.Value(DA), 1e-15);
        Assert.Equal(-(0.5 * 2.2 * power / 2 + 1) * 0.5, derivatives.First(DA, Rate), 1e-14);
        Assert.Equal(-0.5 * power * Math.Log(2) * 0.5, derivatives.First(DA, Theta2), 1e-14);
        Assert.Equal(-power * Math.Log(2) * 0.5, derivatives.Second(DA, Theta1, Theta2), 1e-14);
        Assert.Equal(-300, derivatives.Second(Profit, Time, Order), 1e-12);
        Assert.Equal((1, 0), (derivatives.Second(Glow[1], Wall[1], Wall[1]), derivatives.First(Glow[0], Wall[1])));
        Assert.Equal(
            (0.5, 1, 0, 0),
            (derivatives.Value(A), derivatives.First(A, A), derivatives.First(A, Rate), derivatives.Second(A, A, A))
        );
    }

    [Fact]
    public void SpansAgreeWithHandlesAtOtherInputs()
    {
        var moved = Derivatives.Of(
            new Kettle
            {
                A = 0.8,
                Rate = 3,
                Theta1 = 0.2,
            }
        );
        var equations = Derivatives.Of(new Kettle()).Equations;
        Quantity<Kettle>[] rows = [DA, DWall[0], DWall[1]],
            variables = [Time, A, Wall[0], Wall[1], Z, Rate, Order];
        double[] weights = [2, -1, 0.5, 0],
            values = new double[4],
            jacobian = new double[equations.Info.JacobianPattern.Count],
            hessian = new double[equations.Info.HessianPattern.Count];
        var gradient = new double[moved.Inputs.Length];
        equations.Values(moved.Inputs, values);
        equations.Jacobian(moved.Inputs, jacobian);
        equations.Hessian(moved.Inputs, weights, hessian);
        equations.Gradient(moved.Inputs, weights, gradient);
        var first = equations.Info.JacobianPattern.Zip(jacobian).ToDictionary();
        var second = equations.Info.HessianPattern.Zip(hessian).ToDictionary();

        Assert.Equal([.. rows.Select(moved.Value), -8.8], values);
        foreach (var variable in variables)
        {
            int column = moved.IndexOf(variable);
            Assert.All(rows.Index(), row =>
                Assert.Equal(moved.First(row.Item, variable), first.GetValueOrDefault((row.Index, column)), 1e-13)
            );
            Assert.Equal(rows.Zip(weights, (row, weight) => weight * moved.First(row, variable)).Sum(), gradient[column], 1e-13);
            foreach (var other in variables.Where(other => moved.IndexOf(other) >= column))
                Assert.Equal(
                    rows.Zip(weights, (row, weight) => weight * moved.Second(row, variable, other)).Sum(),
                    second.GetValueOrDefault((moved.IndexOf(other), column)),
                    1e-12
                );
        }
    }

    [Fact]
    public void NothingAllocates()
    {
        var derivatives = Derivatives.Of(new Kettle());
        var equations = derivatives.Equations;
        double[] weights = [1, 1, 1, 1],
            jacobian = new double[equations.Info.JacobianPattern.Count],
            hessian = new double[equations.Info.HessianPattern.Count];
        var gradient = new double[derivatives.Inputs.Length];
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            equations.Jacobian(derivatives.Inputs, jacobian);
            equations.Hessian(derivatives.Inputs, weights, hessian);
            equations.Gradient(derivatives.Inputs, weights, gradient);
            gradient[0] = derivatives.Value(DA) + derivatives.First(DA, Theta2) + derivatives.Second(Profit, Time, Time);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Allocation.AssertNone(Allocated);
    }

    [Fact]
    public void WrongArgumentsAreNamed()
    {
        var derivatives = Derivatives.Of(new Kettle());
        var profit = derivatives.FunctionOf(Profit);
        double[] inputs = derivatives.Inputs.ToArray(), one = [1];

        Assert.Contains("DA is computed", Assert.Throws<ProblemException>(() => derivatives.First(Profit, DA)).Message);
        Assert.Contains("Rate is a variable", Assert.Throws<ProblemException>(() => derivatives.FunctionOf(Rate)).Message);
        Assert.Contains(
            "must be 1, one element for each row, but it is 2",
            Assert.Throws<ArgumentException>("values", () => profit.Values(inputs, new double[2])).Message
        );
        Assert.Throws<ArgumentException>("inputs", () => profit.Values([1], one));
        Assert.Throws<ArgumentException>("entries", () => profit.Jacobian(inputs, []));
        Assert.Throws<ArgumentException>("weights", () => profit.Gradient(inputs, [], new double[inputs.Length]));
        Assert.Throws<ArgumentException>("direction", () => profit.JacobianTimes(inputs, [1], one));
        Assert.Contains("overlap", Assert.Throws<ArgumentException>("gradient", () => profit.Gradient(inputs, one, inputs)).Message);
    }

    [Fact]
    public void ModelInfoHasNamesSizesAndSparsity()
    {
        var info = ModelInfo.Of(new Kettle());
        Assert.Equal((3, 1, 3), (info.Count(QuantityKind.State), info.Count(QuantityKind.Residual), info.Count(QuantityKind.Parameter)));
        Assert.Equal(["DA", "DWall[0]", "DWall[1]", "Balance"], info.Equations.Rows.Select(row => row.Name));
        Assert.Equal(["Time", "A", "Order"], info.Outputs[0].JacobianPattern.Select(entry => info.Inputs[entry.Column].Name));
        Assert.InRange(info.Equations.Operations.Values, 5, info.Equations.Operations.Jacobian - 1);

        string text = info.ToString();
        Assert.Contains("State (3): A [mol] from 0 to 1, Wall[0], Wall[1]", text);
        Assert.Contains("Order free", text);
        Assert.Contains("DWall[1](A, Wall[1])", text);
    }
}
