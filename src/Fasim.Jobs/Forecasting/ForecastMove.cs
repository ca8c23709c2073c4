namespace Fasim.Jobs.Forecasting;

/// <summary>A value that the older table lacked, and how far its surprise moved a forecast.</summary>
/// <param name="Series">Its column.</param>
/// <param name="Date">Its row.</param>
/// <param name="Value">On the scale on which the table is read.</param>
/// <param name="Expected">What the series' own past had foretold.</param>
/// <param name="Contribution">Its part of the forecast's change.</param>
internal sealed record NewValue(string Series, string Date, double Value, double Expected, double Contribution);

/// <summary>Why the forecast for a period differs from that of an older table. The parts add up to the change.</summary>
/// <param name="Previous">The older table's forecast.</param>
/// <param name="Revisions">What the revised values did.</param>
/// <param name="Refit">What the later origin would have done, had every new value been as expected.</param>
/// <param name="NewValues">The largest contribution first.</param>
internal sealed record ForecastMove(double Previous, double Revisions, double Refit, NewValue[] NewValues)
{
    public double Change => Revisions + Refit + NewValues.Sum(each => each.Contribution);
}
