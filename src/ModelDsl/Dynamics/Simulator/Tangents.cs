using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>First-order changes at a workspace's point, given the change of each argument.</summary>
internal sealed unsafe class Tangents(ProblemSpec spec, Workspace<Lanes1> workspace)
{
    private readonly NodeSystem<Lanes1> steady = new(new NodeShape(workspace.Arguments, spec.StartsOf(StartKind.Steady)), workspace);

    /// <summary>At the start, sets the changes of the tied and the steady states, and of the algebraic variables.</summary>
    public void FollowStart(double* change)
    {
        foreach (int slot in spec.StartsOf(StartKind.Tied))
            change[slot] = spec.Starts[slot].Value!.Parts.Sum(part => part.Factor * Of(part.Sample.Quantity, change));
        steady.Follow((Lanes1*)change);
    }

    public double Of(int quantity, double* change) =>
        Of(new PointShape(workspace.Arguments, equations: false, [quantity]), Mesh.Whole, change)[0];

    /// <summary>A function's Jacobian times the change of the arguments.</summary>
    public double[] Of(FunctionShape shape, Mesh mesh, double* change)
    {
        using var scratch = new Arena();
        var own = new Workspace<Lanes1>(workspace.Arguments, spec.Instance, workspace.ErrorScales, scratch);
        Vectors.Copy(own.Values, workspace.Values, workspace.Arguments.Count);
        var function = shape.Create(own);
        double* values = scratch.Allocate<double>(shape.Rows + shape.JacobianLength),
            jacobian = values + shape.Rows;
        function.SetParameters();
        function.Differentiate(mesh, null, (Lanes1*)values, (Lanes1*)jacobian, null);
        var product = new double[shape.Rows];
        foreach (var (row, argument, index) in shape.Jacobian)
            product[row] += change[argument] == 0 ? 0 : jacobian[index] * change[argument];
        return product;
    }
}
