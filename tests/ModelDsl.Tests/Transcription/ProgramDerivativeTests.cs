using ModelDsl.CompilerServices;
using ModelDsl.Numerics;

namespace ModelDsl.Tests.Transcription;

/// <summary>The derivatives of the discrete program, against central differences of its own values.</summary>
public class ProgramDerivativeTests
{
    private const double Step = 1e-5;
    private const int Scenario = 2;

    [Theory]
    [MemberData(nameof(Programs.WithSparse), MemberType = typeof(Programs))]
    public void JacobianAndHessianMatchDifferences(string problem, string method)
    {
        using var point = new ProgramPoint<Lanes2>(problem, method);
        var (layout, jacobian, hessian) = (point.Layout, point.DenseJacobian(Scenario), point.DenseHessian(Scenario));
        for (int variable = 0; variable < layout.Variables; variable++)
        {
            var (above, below) = (point.Shifted(Scenario, variable, Step), point.Shifted(Scenario, variable, -Step));
            for (int row = 0; row <= layout.Rows; row++)
                Assert.Equal((above.Values[row] - below.Values[row]) / (2 * Step), jacobian[row, variable], 2e-8);
            for (int other = 0; other < layout.Variables; other++)
                Assert.Equal((above.Gradient[other] - below.Gradient[other]) / (2 * Step), hessian[other, variable], 2e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Programs.WithSparse), MemberType = typeof(Programs))]
    public void EntriesOutsideThePatternAreZero(string problem, string method)
    {
        using var point = new ProgramPoint<Lanes1>(problem, method);
        var pattern = point.Program.Pattern();
        Assert.All(point.Layout.Jacobian, entry =>
            Assert.True(pattern.Jacobian[entry.Index] || ProgramPoint<Lanes1>.At(point.Jacobian, Scenario, entry.Index) == 0)
        );
        Assert.All(point.Layout.Hessian, entry =>
            Assert.True(pattern.Hessian[entry.Index] || ProgramPoint<Lanes1>.At(point.Hessian, Scenario, entry.Index) == 0)
        );
    }

    [Theory]
    [MemberData(nameof(Programs.WithSparse), MemberType = typeof(Programs))]
    public void EveryLaneWidthAgreesWithScalarCode(string problem, string method)
    {
        double[] scalar = Numbers<Lanes1>(problem, method);
        foreach (
            double[] wide in (double[][])
                [
                    Numbers<Lanes2>(problem, method),
                    Numbers<Lanes4>(problem, method),
                    Numbers<Lanes8>(problem, method),
                    Numbers<Lanes4Twice>(problem, method),
                ]
        )
            Assert.Equal(scalar, wide, (left, right) => Math.Abs(left - right) <= 1e-10 * (1 + Math.Abs(left)));
    }

    /// <summary>The values and derivatives at a point that does not depend on the lanes, as a simulated guess would.</summary>
    private static double[] Numbers<T>(string problem, string method)
        where T : unmanaged, ILanes<T>
    {
        using var point = new ProgramPoint<T>(problem, method);
        point.Fill(point.Variables, point.Layout.Variables, (_, i) => Math.Round(ProgramPoint<T>.At(point.Variables, 0, i) * 8) / 8 + 0.01);
        point.Differentiate();
        return point.Numbers();
    }
}
